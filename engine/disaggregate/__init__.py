"""From daily to sub-daily rain."""
