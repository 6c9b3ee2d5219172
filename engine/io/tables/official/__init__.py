"""Official IDF tables, as agencies and design codes print them."""
