"""Measurements against references."""
