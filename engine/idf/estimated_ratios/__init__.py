"""Depth ratios from 5 minutes to 24 hours, estimated from daily rain alone.

`features` describes a daily record, `model` holds the regressions that turn the description into ratios, and `scaling`
applies them to a gauge, with their errors and cautions.
"""

from engine.idf.estimated_ratios.scaling import DURATIONS, EstimatedScaling, estimated_scaling

__all__ = ["DURATIONS", "EstimatedScaling", "estimated_scaling"]
