"""User equilibrium on Chicago Regional, against release 1.0.0 in the same run. Another TNTP network may be named."""

import sys
from pathlib import Path
from typing import NamedTuple

from benchmarks.releases import RELEASE_1_0, ROOT, printed_by, source_of
from benchmarks.table import Table, finish

GAP = 1e-6
MOST_RATIO = 0.5
# Two flows within the gap take the same time to about this share.
SAME_TOTAL = 1e-4

# Both versions have these names. The time is the whole job's, from documents to result; the memory is the process's.
ASSIGN = """
import json, sys
from benchmarks.cases import job, peak_megabytes, run
result = run(job(sys.argv[1], "assign", cost_model="bpr", routing="user", flow_gap=float(sys.argv[2]), time_limit=3600))
print(json.dumps([result.seconds, peak_megabytes(), result.flow_gap, result.vehicle_hours]))
"""


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    gap: float
    vehicle_hours: float


def measure(source: Path, name: str) -> Measured:
    return Measured(*printed_by(source, ASSIGN, name, str(GAP)))


def main() -> None:
    name = sys.argv[1] if len(sys.argv) > 1 else "Chicago-Regional"
    with source_of(RELEASE_1_0) as source:
        released = measure(source, name)
    ours = measure(ROOT, name)
    table = Table(f"User equilibrium on {name}", "measure", "now", "release 1.0.0", "ratio", "target")
    for label, now, before in zip(("seconds", "peak MB"), ours, released, strict=False):
        cells = f"{now:,.1f}", f"{before:,.1f}", f"{now / before:.2f}", MOST_RATIO
        table.row(label, *cells, holds=now <= MOST_RATIO * before)
    table.row("relative gap", f"{ours.gap:.1e}", f"{released.gap:.1e}", "", GAP, holds=ours.gap <= GAP)
    ratio = ours.vehicle_hours / released.vehicle_hours
    totals = f"{ours.vehicle_hours:,.0f}", f"{released.vehicle_hours:,.0f}"
    table.row("vehicle-hours", *totals, f"{ratio:.6f}", 1, holds=abs(ratio - 1) <= SAME_TOTAL)
    finish(table)


if __name__ == "__main__":
    main()
