"""A stored equilibrium comes back as it was, or not at all."""

import pickle
import random

import numpy as np
import pytest

from services.solving.flow_store import DiskFlowStore
from services.solving.translation import Translation
from solver.flow.path_engine import PathEngine
from tests.support.networks import random_job

GAP = 1e-6


@pytest.fixture
def stored(tmp_path, monkeypatch):
    monkeypatch.setenv("ROADHOLD_CACHE_DIR", str(tmp_path))
    [traffic] = Translation(random_job("assign", 0, ["user"])).problem.demands
    flow, store = PathEngine(traffic, GAP).solve(traffic.network.lanes), DiskFlowStore()
    store.save(traffic, GAP, flow)
    [path] = tmp_path.glob("*/*")
    return store, traffic, flow, path


def test_a_flow_comes_back_with_every_bit_and_type(stored):
    store, traffic, flow, _ = stored
    again = store.load(traffic, flow.lanes, GAP)
    np.testing.assert_equal(again, flow)
    assert [part.dtype for part in again.routes] == [part.dtype for part in flow.routes]
    assert [*map(type, again)] == [*map(type, flow)]


def test_a_damaged_or_foreign_file_is_dropped(stored):
    store, traffic, flow, path = stored
    store.save(traffic, 2 * GAP, flow)
    sound, [other] = path.read_bytes(), {*path.parent.iterdir()} - {path}
    contents = [b"", sound[:-1], sound[:900], sound + b"\0", other.read_bytes(), pickle.dumps(flow)]
    for at in random.Random(0).sample(range(len(sound)), 50):
        contents.append(sound[:at] + bytes([sound[at] ^ 1]) + sound[at + 1 :])
    for content in contents:
        path.write_bytes(content)
        assert store.load(traffic, flow.lanes, GAP) is None
        assert not path.exists()
