"""Standardised drought indices."""
