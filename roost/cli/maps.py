"""Commands on map files."""


def shapes() -> None:
    """Print the points, lines and polygons of a map file, as GeoJSON."""
