"""Providers in Asia and Australia."""
