"""What the Overview and a report lead with: the warming, the changes through time, and what the record shows."""
