"""Providers in Europe."""
