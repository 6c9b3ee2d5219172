"""From a record and a `LocalChange` to the weather and the IDF curves of a scenario without predictor files."""
