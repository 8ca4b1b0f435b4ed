"""Small files as agencies would send them."""

import numpy as np
import pyogrio.raw
import pytest
import rasterio
import shapely
from pyproj import Transformer

from services.errors import InputError
from services.importing import ImportOptions, import_path

# Three towns on a parallel, 0.1 degrees apart, which at 42 N is 8,285 m or 5.148 miles.
NODES = "node_id,name,x_coord,y_coord,zone_id\n1,Aïda,-93.2,42.0,101\n2,Bend,-93.1,42.0,102\n3,Cole,-93.0,42.0,103\n"
LINKS = (
    "link_id,from_node_id,to_node_id,directed,length,lanes,capacity,free_speed\n"
    "11,1,2,true,5.15,2,1800,60\n12,2,1,true,5.15,2,1800,60\n13,2,3,true,5.2,1,1500,30\n14,3,2,true,5.2,1,1500,30\n"
)
TRIPS = "o_zone_id,d_zone_id,volume\n101,103,1250.5\n103,101,900\n102,103,40\n"
WEST, EAST = [(-93.2, 42.0), (-93.1, 42.0)], [(-93.1, 42.0), (-93.0, 42.0)]


def write(folder, name, content):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def gmns(folder, **tables):
    """The three towns, with any table replaced, added, or left out as None."""
    for name, content in ({"node": NODES, "link": LINKS, "demand": TRIPS} | tables).items():
        if content is not None:
            write(folder, f"{name}.csv", content)
    return folder


def load(path, **options):
    return import_path(path, ImportOptions(**options))


def findings(report):
    return "\n".join([*map(str, report.read), *report.warnings])


def refusal(action, *arguments, **options):
    with pytest.raises(InputError) as caught:
        action(*arguments, **options)
    return str(caught.value)


def pairs(demand):
    return {(trip["origin"], trip["destination"]): trip["volume"] for trip in demand.trips}


def by_id(network):
    return {link.id: link for link in network.links}


def layer(path, shapes, crs="EPSG:4326", title=None, **columns):
    """Shapes are in lon and lat, and are written in `crs`. A list of points is a line."""
    shapes = np.array([shapely.LineString(one) if isinstance(one, list) else one for one in shapes], object)
    project = Transformer.from_crs(4326, crs, always_xy=True).transform
    shapes = shapely.transform(shapes, project, interleaved=False)
    fields = [np.array(values, object if isinstance(values[0], str) else None) for values in columns.values()]
    fields = [field.astype("int32") if field.dtype.kind == "i" else field for field in fields]
    driver = "OpenFileGDB" if path.suffix == ".gdb" else None
    about = {"crs": crs, "driver": driver, "layer": title, "geometry_type": shapes[0].geom_type}
    pyogrio.raw.write(path, shapely.to_wkb(shapes), fields, list(columns), **about)
    return path


def raster(path, depths, west, north, cell, crs="EPSG:4326", **profile):
    depths = np.asarray(depths, profile.pop("dtype", "float32"))
    transform = rasterio.Affine(cell, 0, west, 0, -cell, north)
    size = {"height": depths.shape[0], "width": depths.shape[1], "count": 1, "dtype": depths.dtype}
    with rasterio.open(path, "w", driver="GTiff", crs=crs, transform=transform, **size, **profile) as file:
        file.write(depths, 1)
    return path
