"""Coordinate reference systems (CRS): naming one, and converting points and shapes from one to another.

projections   parses a CRS and converts coordinates, through pyproj.
densify       adds corners to sides that a conversion would bend.
geographic    converts shapes to longitude and latitude, as GeoJSON wants them.
clip_window   finds the part of the globe that the CRS of the points can map.
reprojection  brings obstacles and borders from another CRS into that of the points.
working_projection  chooses the projection in which a map of degrees is made, and brings its regions back.
"""
