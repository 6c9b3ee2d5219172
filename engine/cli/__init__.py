"""Thin commands over the calls that the pages make."""
