"""Providers of records from all over the world."""
