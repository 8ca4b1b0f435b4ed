"""Compiled code is ready before a job's clock starts, and never outlives its source."""

import subprocess
import sys
from pathlib import Path

import pytest

from solver import kernels

AFTER_WARMING_UP = """
import sys
from services.questions import solve
from services.solving import warm_up
from tests.support.cities import river_city
from tests.support.networks import random_job
from tests.support.floods import random_design, resolved
from tests.support import towns
from tests.support.repairs import random_town

def compiled():
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("solver.")]
    return {(name, len(one.signatures)) for m in modules for name, one in vars(m).items() if hasattr(one, "py_func")}

def late(*jobs):
    for job in jobs:
        warm_up(job)
        ready = compiled()
        solve(job)
        yield from compiled() - ready

without_searches = [*late(
    random_job("assign", 0, [], max_iterations=3),
    river_city("assign", side=16),
    resolved(random_design(0)),
    resolved(random_town(0, 14, with_trips=True, max_iterations=1, time_limit=2)),
    resolved(random_town(0, 4)),
)]
counts = [sum(count for _, count in compiled())]
on_roads = [*late(
    resolved(towns.regional_job("design", closures=2, max_iterations=1, budget=5e6)),
    river_city("rank", side=16, closures=2, max_iterations=1),
    river_city("design", side=16, closures=2, max_iterations=1, budget=5e6),
)]
counts.append(sum(count for _, count in compiled()))
cases = [("design", ["closure"]), ("design", ["user"]), ("rank", ["bpr"])]
on_lanes = [*late(*(random_job(kind, 0, features, max_iterations=3) for kind, features in cases))]
print(*counts, sum(count for _, count in compiled()), sorted(without_searches + on_roads + on_lanes))
"""


def test_warming_up_reaches_every_kernel_that_a_job_calls_and_leaves_each_search_until_it_is_needed():
    root = Path(__file__).parents[2]
    said = subprocess.run(
        [sys.executable, "-c", AFTER_WARMING_UP], cwd=root, capture_output=True, text=True, check=True
    )
    without_searches, without_annealing, in_all, late = said.stdout.split(maxsplit=3)
    assert 15 < int(without_searches) < int(without_annealing) < int(in_all)
    assert late.strip() == "[]"


def test_a_change_in_an_imported_module_changes_where_a_kernel_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(kernels, "_ROOT", tmp_path)
    (tmp_path / "solver").mkdir()
    (tmp_path / "solver/outer.py").write_text("from solver.middle import call\n")
    (tmp_path / "solver/middle.py").write_text("from solver import inner\n")
    digests = set()
    for text in ("RATE = 1", "RATE = 2"):
        (tmp_path / "solver/inner.py").write_text(text)
        kernels._digest.cache_clear()
        digests.add(kernels._digest(tmp_path / "solver/outer.py"))
    assert len(digests) == 2


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_damaged_compiled_code_is_compiled_again(ending, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(kernels, "_KERNELS", [])

    def is_compiled_afresh():
        doubled = kernels.kernel(_doubled)
        assert doubled(21) == 42
        return bool(doubled.stats.cache_misses)

    assert [is_compiled_afresh(), is_compiled_afresh()] == [True, False]
    [path] = tmp_path.rglob(f"*.{ending}")
    path.write_bytes(bytes(40) + path.read_bytes()[40:])
    assert [is_compiled_afresh(), is_compiled_afresh()] == [True, False]


def test_two_versions_of_numba_each_keep_their_own_compiled_code(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(kernels, "_KERNELS", [])

    def is_compiled_afresh(version):
        monkeypatch.setattr(kernels.numba, "__version__", version)
        doubled = kernels.kernel(_doubled)
        assert doubled(21) == 42
        return bool(doubled.stats.cache_misses)

    assert [*map(is_compiled_afresh, ["0.1", "0.2", "0.1"])] == [True, True, False]


def _doubled(number):
    return 2 * number
