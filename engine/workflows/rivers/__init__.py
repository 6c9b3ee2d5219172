"""From a river's record and its weather to a calibrated model, its flow in any weather, and how far it holds."""
