"""Points, lines and polygons from the files that ground stations, GPS receivers, GIS and spreadsheets save."""

from roost_mission.shapes.feature import Feature
from roost_mission.shapes.formats import read_all, read_features

__all__ = ["Feature", "read_all", "read_features"]
