"""Rainscale's engine: everything but the dashboard's pages."""

__version__ = "0.1.0"
