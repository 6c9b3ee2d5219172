"""The climate library: what many climate models give for each degree of global warming, anywhere on land."""
