"""The parts of the report, which `engine.report.document` puts together."""
