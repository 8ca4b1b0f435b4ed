"""Which links a rule exposes, in a job document and on the command line."""

import json

import pytest

from roadhold.cli.inputs import Inputs
from services.documents import ExposureRule, Job, Network, Scenario
from services.documents.inputs import resolve
from services.errors import InputError
from services.importing import ImportOptions

OSM = ["motorway", "motorway_link", "trunk", "residential", "service"]
MODEL = ["Freeway", "interstate_principal_freeway", "Major arterial", "minor_arterial", "lowspeed_ramp", "2"]


def network(classes):
    """Each link's id is its class, but for a bridge of no class, and a fixed bridge of the first."""
    links = [{"id": name, "road_class": name} for name in classes]
    links += [{"id": "span", "bridge": True}, {"id": "fixed", "bridge": True, "fixed": True, "road_class": classes[0]}]
    common = {"from_node": "a", "to_node": "b", "length": 1, "lanes": 1}
    return Network(nodes=[{"id": "a"}, {"id": "b"}], links=[common | link for link in links])


def exposed(classes, rule):
    job = Job(kind="rank", network="n", exposed=rule, parameters={"preset": "regional"})
    return resolve(Job.model_validate_json(job.model_dump_json()), {"network": network(classes)}).exposed


@pytest.mark.parametrize(
    ("classes", "rule", "links"),
    [
        (OSM, {"bridges": True}, ["span"]),
        (OSM, {"bridges": True, "road_classes": ["MOTORWAY", "trunk"]}, ["motorway", "trunk", "span"]),
        (OSM, {"road_classes": ["freeway", "primary"]}, ["motorway"]),
        (OSM, {"road_classes": ["residential"]}, ["residential"]),
        (OSM, {"road_classes": ["local"]}, ["residential", "service"]),
        (MODEL, {"road_classes": ["motorway"]}, MODEL[:2]),
        (MODEL, {"road_classes": ["arterial"]}, MODEL[2:4]),
        (MODEL, {"road_classes": ["major_arterial", 2]}, ["Major arterial", "2"]),
    ],
)
def test_a_rule_exposes_the_links_that_it_names(classes, rule, links):
    assert exposed(classes, rule) == links


def test_a_rule_that_matches_nothing_is_told_the_networks_classes():
    with pytest.raises(InputError, match=r'exposed: .* class "collector"\. Its classes are "motorway", "service"\.'):
        exposed(["service", "motorway"], {"road_classes": ["collector"]})
    for rule, said in (({"bridge": True}, 'Did you mean "bridges"'), ({"bridges": False}, "exposes nothing")):
        with pytest.raises(ValueError, match=said):
            exposed(OSM, rule)


def flagged(folder, classes, *flags):
    inputs = Inputs(ImportOptions(), folder=folder)
    inputs.network(network(classes), "PATH", with_demand=False)
    return inputs.exposed(flags, "--exposed")


def test_flags_give_a_rule_and_can_be_joined(tmp_path):
    both = ExposureRule(bridges=True, road_classes=["motorway", "trunk"])
    assert flagged(tmp_path, OSM, "bridges") == ExposureRule(bridges=True)
    assert flagged(tmp_path, OSM, "class:motorway,trunk", "bridges") == both
    assert flagged(tmp_path, OSM, "bridges,class:motorway,class:trunk") == both
    for flags, said in ((["class:"], "each class needs"), (["bridges", "span"], '"span" is no rule')):
        with pytest.raises(InputError, match=said):
            flagged(tmp_path, OSM, *flags)


def test_a_link_or_a_file_called_bridges_is_not_a_rule(tmp_path):
    assert flagged(tmp_path, ["bridges"], "bridges") == ["bridges"]
    (tmp_path / "bridges").mkdir()
    (tmp_path / "bridges" / "flood.json").write_text(json.dumps({"lanes_lost": {"trunk": 1}}))
    scenario = flagged(tmp_path, OSM, "bridges")
    assert isinstance(scenario, Scenario)
    assert scenario.lanes_lost == {"trunk": 1}
