"""The chain of stages and the comparison of scenarios."""
