"""Small files in the forms of OpenStreetMap, the National Bridge Inventory and LODES."""

import gzip
from xml.sax.saxutils import quoteattr

import osmium

from tests.support.agency_files import write

# On the equator 0.01 degrees are 1,113.2 m to the east and 1,105.7 m to the north.
STEP = 0.01


def grid_node(number):
    """Node 23 is two steps east and three north of 0."""
    east, north = divmod(number, 10)
    return -77 + east * STEP, north * STEP


def osm(path, ways, node_tags=None, missing=(), place=grid_node):
    """`ways` are lists of nodes, each with its tags, and are numbered from 1."""

    def tags(given):
        return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in given.items())

    nodes = sorted({node for some, _ in ways for node in some} - set(missing))
    xml = '<osm version="0.6">'
    for node in nodes:
        lon, lat = place(node)
        xml += f'<node id="{node}" lon="{lon:.7f}" lat="{lat:.7f}">{tags((node_tags or {}).get(node, {}))}</node>'
    for number, (some, given) in enumerate(ways, 1):
        refs = "".join(f'<nd ref="{node}"/>' for node in some)
        xml += f'<way id="{number}">{refs}{tags({"highway": "primary"} | given)}</way>'
    text = write(path.parent, f"{path.name.split('.')[0]}.osm", f"{xml}</osm>")
    if path != text:
        with osmium.SimpleWriter(str(path)) as writer:
            for one in osmium.FileProcessor(str(text)):
                writer.add(one)
        text.unlink()
    return path


def packed(degrees):
    whole, hundredths = divmod(round(abs(degrees) * 360_000), 360_000)
    return f"{whole:02d}{hundredths // 6000:02d}{hundredths % 6000:04d}"


def inventory(path, *structures):
    """Each is a number, what it carries and crosses, a place, its lowest rating, and the code of what is beneath."""
    text = (
        "STATE_CODE_001,STRUCTURE_NUMBER_008,FACILITY_CARRIED_007,FEATURES_DESC_006A,LAT_016,LONG_017,"
        "DECK_COND_058,SUBSTRUCTURE_COND_060,CULVERT_COND_062,SERVICE_ON_042A,SERVICE_UND_042B\n"
    )
    for number, carried, crossed, (lon, lat), rating, beneath in structures:
        text += f"24,{number},'{carried}','{crossed}',{packed(lat)},0{packed(lon)},8,{rating},N,1,{beneath}\n"
    return write(path.parent, path.name, text)


def lodes(folder, blocks, jobs):
    """`blocks` gives each one's place, and `jobs` are counted by home and work."""
    places = "".join(f"{block},{lat},{lon}\n" for block, (lon, lat) in blocks.items())
    write(folder, "zz_xwalk.csv.gz", gzip.compress(f"tabblk2020,blklatdd,blklondd\n{places}".encode()))
    flows = "".join(f"{work},{home},{count},1\n" for (home, work), count in jobs.items())
    return write(
        folder, "zz_od_main_JT00_2021.csv.gz", gzip.compress(f"w_geocode,h_geocode,S000,SA01\n{flows}".encode())
    )
