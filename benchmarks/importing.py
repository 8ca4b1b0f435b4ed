"""How fast files are imported, and in how much memory. Times are CPU seconds, the best of three."""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import h5py
import numpy as np
import pandas as pd

from benchmarks.table import Table, finish, published_data
from services import library
from services.documents import Network
from services.importing import ImportOptions, import_demand, import_path
from services.settings import Settings
from services.store import open_database

OMX_ZONES = 2237  # 2,237 × 2,236 is just over five million pairs.


def seconds(work: Callable[[], object]) -> float:
    def once() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return min(once() for _ in range(3))


def read_with_pandas(folder: Path) -> None:
    pd.read_csv(folder / "berlin-center_net.tntp", sep=r"\s+", skiprows=8, header=None, comment="~")
    pd.read_csv(folder / "berlin-center_node.tntp", sep=r"\s+")
    pd.read_csv(folder / "berlin-center_trips.tntp", sep=r"\s+", skiprows=3, names=range(15), dtype=str)


def write_ring(folder: Path, zones: int) -> Path:
    """A two-way ring road in GMNS, with a zone at every node."""
    folder.mkdir()
    ids, angle = np.arange(1, zones + 1), np.arange(zones) * 2 * np.pi / zones
    nodes = {"node_id": ids, "zone_id": ids, "x_coord": -93 + np.cos(angle), "y_coord": 42 + np.sin(angle)}
    links = {"link_id": ids, "from_node_id": ids, "to_node_id": np.roll(ids, -1), "directed": False, "lanes": 2}
    pd.DataFrame(nodes).to_csv(folder / "node.csv", index=False)
    pd.DataFrame(links | {"capacity": 1800, "free_speed": 50}).to_csv(folder / "link.csv", index=False)
    return folder


def write_trips(path: Path, zones: int) -> Path:
    trips = np.random.default_rng(0).uniform(0.01, 9, (zones, zones))
    if path.suffix == ".csv":
        origin, destination = np.indices(trips.shape).reshape(2, -1) + 1
        pd.DataFrame({"o": origin, "d": destination, "trips": trips.ravel().round(3)}).to_csv(path, index=False)
    else:
        with h5py.File(path, "w") as file:
            file.create_dataset("data/trips", data=trips, chunks=(4, zones), compression="gzip", compression_opts=1)
            file["lookup/taz"] = np.arange(1, zones + 1)
    return path


def import_and_store(matrix: Path, network: Network) -> tuple[int, float]:
    """The pairs stored, and this process's peak memory in GB."""
    settings = Settings(data_dir=matrix.parent / "store")
    database = open_database(settings, upgrade=True)
    with database.transaction() as session:
        stored = library.store_document(session, import_demand(matrix, network)[0], settings)
    database.close()
    unit = 1 if sys.platform == "darwin" else 1024
    return stored.counts["pairs"], resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def main() -> None:
    berlin = published_data() / "tntp" / "Berlin-Center"
    table = Table("Importing", "case", "measured", "against", "target")
    ours = seconds(partial(import_path, berlin, ImportOptions(length_unit="m", time_unit="s")))
    theirs = seconds(partial(read_with_pandas, berlin))
    allowed = 3 * theirs + 1
    table.row(
        "Berlin-Center", f"{ours:.2f} s", f"pandas {theirs:.2f} s", f"under {allowed:.2f} s", holds=ours < allowed
    )

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        ring = import_path(write_ring(folder / "ring", OMX_ZONES)).network
        large = write_trips(folder / "large.omx", OMX_ZONES)
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            pairs, peak = fresh.submit(import_and_store, large, ring).result()
        table.row(f"OMX of {pairs:,} pairs, imported and stored", f"{peak:.2f} GB", "", "under 2 GB", holds=peak < 2)

        growing = {
            "GMNS, 10,000 to 100,000 links": [
                partial(import_path, write_ring(folder / f"ring-{zones}", zones)) for zones in (5_000, 50_000)
            ],
            "OMX, 0.5 to 5 million pairs": [
                partial(import_demand, file, ring) for file in (write_trips(folder / "small.omx", 707), large)
            ],
            "CSV, 0.1 to 1 million pairs": [
                partial(import_demand, write_trips(folder / f"{zones}.csv", zones), ring) for zones in (316, 1000)
            ],
        }
        for case, sizes in growing.items():
            small, big = map(seconds, sizes)
            table.row(
                case, f"{big / small:.1f} times", f"{small:.2f} s to {big:.2f} s", "under 15", holds=big < 15 * small
            )
    finish(table)


if __name__ == "__main__":
    main()
