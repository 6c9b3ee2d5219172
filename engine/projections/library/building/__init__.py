"""Building the climate library from public archives. `build.build_library` is the way in."""
