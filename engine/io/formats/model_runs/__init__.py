"""The files of climate models and reanalyses: which are one run, what their fields are called, and how they join."""
