"""The monthly generator: rain and temperature from a record and a change in its normals.

It resamples the record's years and smooths them with a kernel (KDE), after Ghamghami and Ghahreman (2013). Start with
`generator.py`, which fits a model to each calendar month: the one in `balanced.py`, or the one in `published.py`.
`persistence/` ties the months of the first together.
"""
