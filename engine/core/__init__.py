"""Series, stations, calendars, units, errors and notes."""
