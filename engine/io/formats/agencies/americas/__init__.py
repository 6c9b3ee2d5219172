"""Providers in North and South America."""
