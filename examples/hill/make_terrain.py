"""Makes terrain.tif beside this file: a made-up hill, 90 m high, with a gully in its eastern side."""

from pathlib import Path

import numpy as np
import rasterio
from rasterio.transform import from_origin

LAT, LON = 54.4600, -3.0900  # the missions' origin
CELL, REACH = 30.0, 1200.0  # m

offsets = np.arange(-REACH, REACH + 1, CELL)
east, north = np.meshgrid(offsets, offsets[::-1])
hill = 90 * np.exp(-((east / 520) ** 2) - ((north - 600) / 430) ** 2)
gully = 8 * np.exp(-(((east - 130) / 90) ** 2) - ((north - 330) / 220) ** 2)

lat_step = CELL / 111_320
lon_step = lat_step / np.cos(np.radians(LAT))
half = len(offsets) / 2
with rasterio.open(
    Path(__file__).with_name("terrain.tif"),
    "w",
    driver="GTiff",
    width=len(offsets),
    height=len(offsets),
    count=1,
    dtype="float32",
    crs="EPSG:4326",
    transform=from_origin(LON - half * lon_step, LAT + half * lat_step, lon_step, lat_step),
    compress="deflate",
) as file:
    file.write((210 + hill - gully).round(1).astype("float32"), 1)
