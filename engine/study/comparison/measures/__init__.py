"""How each kind of indicator is measured: in the record, in the downscaled runs, and in the climate model itself."""
