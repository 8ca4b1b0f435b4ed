"""Open Matrix files, read a block of rows at a time."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from services.documents import Network
from services.documents.fields import quoted
from services.importing.demand.pairs import Trips
from services.importing.files.cells import IdIndex, identifier, plain
from services.importing.options import option
from services.importing.reading import Reading

_CELLS_AT_ONCE = 2_000_000
_LARGEST_CHUNK_BYTES = 2**29


def omx_trips(path: Path, network: Network, reading: Reading) -> Trips:
    try:
        with h5py.File(path, "r", locking=False) as file:
            matrices = _chosen(_datasets(file, "data", path.name, reading), path.name, reading)
            size = _size(matrices, path.name, reading)
            zones = _zones(_datasets(file, "lookup", path.name, reading), size, network, path.name, reading)
            reading.read(f"{path.name}: matrix {' + '.join(matrices)}, of {size:,} zones.")
            return _read(list(matrices.values()), zones, path.name, reading)
    except (OSError, KeyError, RuntimeError):
        reading.stop(path.name, "is not an OMX file, or is damaged. Export it again.")


def _datasets(file: Any, group: str, name: str, reading: Reading) -> dict[str, Any]:
    """HDF5 can point at other files in three ways, none of which OMX uses."""

    def member(parent: Any, key: str) -> Any:
        found = parent[key] if isinstance(parent.get(key, getlink=True), h5py.HardLink) else None
        if found is None or (isinstance(found, h5py.Dataset) and (found.is_virtual or found.external)):
            reading.stop(name, f'"{key}" points outside the file. Export it again as plain OMX.')
        return found

    if group not in list(file) or not isinstance(parent := member(file, group), h5py.Group):
        return {}
    return {key: found for key in parent if isinstance(found := member(parent, key), h5py.Dataset)}


def _pick(given: str, datasets: dict[str, Any], what: str, name: str, reading: Reading) -> str:
    found = [given] if given in datasets else [key for key in datasets if plain(key) == plain(given)]
    if len(found) != 1:
        reading.stop(name, f'has no {what} "{given}". Set {option(what)} to one of: {quoted(datasets, 40) or "none"}.')
    return found[0]


def _chosen(matrices: dict[str, Any], name: str, reading: Reading) -> dict[str, Any]:
    if not matrices:
        reading.stop(name, "holds no matrix under /data, so it is not an OMX file.")
    if wanted := reading.options.matrix:
        return {key: matrices[key] for key in (_pick(one, matrices, "matrix", name, reading) for one in wanted)}
    if len(matrices) > 1:
        reading.stop(name, f"holds the matrices {quoted(matrices, 40)}. Choose one or more with {option('matrix')}.")
    return matrices


def _size(matrices: dict[str, Any], name: str, reading: Reading) -> int:
    size = int((next(iter(matrices.values())).shape or (0,))[0])
    for key, matrix in matrices.items():
        if matrix.shape != (size, size) or not size or matrix.dtype.kind not in "fiu":
            reading.stop(name, f'matrix "{key}" is not a square of numbers, of the same size as the others.')
        # Compressed zeros take no room in the file, but take time and memory to read.
        too_large = size * size * matrix.dtype.itemsize > reading.limits.max_unpacked_bytes
        if too_large or np.prod(matrix.chunks or 1, dtype=float) * matrix.dtype.itemsize > _LARGEST_CHUNK_BYTES:
            reading.stop(name, f"its {size:,} zones unpack past the limit. Raise ROADHOLD_MAX_UNPACKED_BYTES.")
    return size


def _zones(lookups: dict[str, Any], size: int, network: Network, name: str, reading: Reading) -> list[str]:
    options = reading.options
    if options.first_zone is not None:
        return [str(options.first_zone + at) for at in range(size)]
    zones = [node.zone for node in network.nodes if node.zone]
    centroids = [node.id for node in network.nodes if not node.through]
    known = IdIndex(dict.fromkeys(zones or centroids or [node.id for node in network.nodes], True))
    fitting = {key: _ids(one) for key, one in lookups.items() if one.shape == (size,) and one.dtype.itemsize <= 1000}
    if options.lookup:
        key = _pick(options.lookup, fitting, "lookup", name, reading)
    elif not fitting:
        counted = [str(number) for number in range(1, size + 1)]
        if len(known.exact) != size or not all(map(known.get, counted)):
            reading.stop(
                name,
                f"has no zone lookup, and the network's zones are not simply 1 to {size:,}. Add a lookup or, if its "
                f"rows are zones numbered in order, give the first one's number with {option('first_zone')}.",
            )
        reading.assume(f"{name} has no zone lookup. Its rows are zones 1 to {size:,}, which are just the network's.")
        return counted
    else:
        usable = {tuple(ids): key for key, ids in fitting.items() if len(set(ids)) == size and all(map(known.get, ids))}
        if len(fitting) > 1 and len(usable) != 1:
            reading.stop(name, f"holds the lookups {quoted(fitting)}. Choose the zone ids with {option('lookup')}.")
        key = next(iter(usable.values() or fitting))
    if len(set(fitting[key]) - {""}) < size:
        reading.stop(name, f'lookup "{key}" has blank or repeated ids. Choose another with {option("lookup")}.')
    reading.read(f'{name}: zone ids from lookup "{key}".')
    return fitting[key]


def _ids(lookup: Any) -> list[str]:
    given = (one.decode("utf-8", "replace").strip() if isinstance(one, bytes) else one for one in lookup[:].tolist())
    return [identifier(one if isinstance(one, int | float) else str(one), "point") for one in given]


def _read(matrices: list[Any], zones: list[str], name: str, reading: Reading) -> Trips:
    size, chunk = len(zones), (matrices[0].chunks or (1,))[0]
    # Whole chunks, so that none is decompressed twice.
    step = max(1, _CELLS_AT_ONCE // size // chunk) * chunk
    parts, pairs, blanks = [], 0, 0
    for top in range(0, size, step):
        block = np.zeros((min(step, size - top), size))
        for matrix in matrices:
            values = matrix[top : top + step].astype(np.float64)
            blank = np.isnan(values)
            if isinstance(missing := matrix.attrs.get("NA"), np.number):
                blank |= values == missing
            blanks += int(blank.sum())
            values[blank] = 0
            for row, column in np.argwhere((values < 0) | np.isinf(values))[:25].tolist():
                place = f"{name} origin {zones[top + row]} destination {zones[column]}"
                reading.fault(place, f"{values[row, column]:g} is not a number of trips. Give 0 or more.")
            block += values
        rows, columns = np.nonzero(block > 0)
        pairs += int((rows + top != columns).sum())
        if not reading.options.largest_pairs or pairs > 5 * reading.limits.max_pairs:
            reading.within_limit(name, pairs, "pairs")
        parts.append(((rows + top).astype(np.int32), columns.astype(np.int32), block[rows, columns]))
    if blanks:
        reading.assume(f"{name}: {blanks:,} cells with no value have no trips.")
    origin, destination, volume = (np.concatenate(column) for column in zip(*parts, strict=True))

    def place_of(at: int) -> str:
        return f"{name} origin {zones[origin[at]]} destination {zones[destination[at]]}"

    return Trips(name, zones, origin, destination, volume, place_of)
