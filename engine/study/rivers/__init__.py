"""A study's rivers: their catchments, their models, and their flow in each run."""
