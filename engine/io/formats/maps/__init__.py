"""Stations and basin outlines from GeoJSON, GeoPackages and shapefiles.

`layers` reads the three formats, `features` turns what they hold into stations and a basin, and `points` finds the
stations' ids. They are slow to import, so the endings by which such files are recognised are kept here.
"""

SHAPEFILE_SUFFIXES = (".shp", ".shx", ".dbf", ".prj", ".cpg")
SUFFIXES = (".geojson", ".json", ".gpkg", *SHAPEFILE_SUFFIXES)
