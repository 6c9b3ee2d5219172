"""The parts of `benchmarks.server_speed`."""
