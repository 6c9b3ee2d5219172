"""Persistence between months: wet, dry, warm and cool spells, from a season to several years.

Two hidden series with a memory (`process.py`) pick each month's year from the record (`year_grid.py`). Their memory is
fitted (`fit.py`) to how much the record's totals over several months vary (`totals.py`).
"""
