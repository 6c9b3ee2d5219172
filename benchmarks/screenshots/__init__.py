"""Screenshots of the dashboard's pages, and the faults of their layout."""
