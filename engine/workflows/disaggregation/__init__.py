"""The disaggregation workflow: whose storms are borrowed (`donors`), the split (`splitting`), and its `checks`.

`tuned` joins the cascade to the IDF curves' ratios, for rain with no sub-daily record.
"""
