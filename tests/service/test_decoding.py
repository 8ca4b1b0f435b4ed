"""Which stored documents are read once and then shared."""

import pytest

from services.documents import Network
from services.library import decode, encode, encoding
from tests.support import towns


@pytest.fixture
def stored(monkeypatch):
    """Two versions of one network, each of which counts as larger than a small document."""
    monkeypatch.setattr(encoding, "_LARGEST_SMALL_BYTES", 0)
    wider = towns.network()
    wider["links"][0]["lanes"] = 3
    return [encode(Network.model_validate(version)) for version in (towns.network(), wider)]


def test_only_the_last_larger_network_is_kept_and_it_stands_for_no_other(stored):
    first = decode(Network, stored[0])
    assert decode(Network, stored[0]) is first
    assert (first.links[0].lanes, decode(Network, stored[1]).links[0].lanes) == (1, 3)
    assert decode(Network, stored[0]) is not first


def test_a_network_past_the_limit_is_not_kept(stored, monkeypatch):
    monkeypatch.setattr(encoding, "_LARGEST_KEPT_NETWORK_BYTES", len(stored[0].content) - 1)
    assert decode(Network, stored[0]) is not decode(Network, stored[0])
