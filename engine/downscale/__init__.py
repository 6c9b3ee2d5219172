"""Statistical downscaling from large-scale predictors to gauges."""
