"""NOAA's GHCN-Daily as a service: `service` makes the requests, and `catalogue` reads the lists of its stations."""
