"""Agencies' files. Each is rewritten as a plain table with Rainscale's headings, which is then read like any other.

A new format is one module in a folder here that defines an `Agency` (see `interface`), and one line in `registry`.
"""
