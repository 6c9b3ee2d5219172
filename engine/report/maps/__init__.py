"""Maps that need no network: the backdrop of relief, waters and towns, and a picture of gauges on it."""

from engine.report.maps.picture import map_png

__all__ = ["map_png"]
