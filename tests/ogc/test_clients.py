"""GDAL's OAPIF driver and OWSLib read Iowa from a running service: first open, then with a key."""

import pyogrio
import pytest
from owslib.ogcapi.features import Features
from owslib.util import Authentication
from shapely import LineString, box

from roadhold.examples import IOWA
from services.importing import import_path
from tests.support.service import running_service

BOX = (-94.0, 41.4, -93.4, 41.9)


def check_gdal(url, layer, flows, in_box, basic=None):
    pyogrio.set_gdal_config_options({"GDAL_HTTP_USERPWD": basic})
    try:
        assert layer in pyogrio.list_layers(f"OAPIF:{url}")[:, 0]
        meta, _, _, columns = pyogrio.raw.read(f"OAPIF:{url}", layer=layer, PAGE_SIZE=100)
        assert len(pyogrio.raw.read(f"OAPIF:{url}", layer=layer, bbox=BOX)[2]) == in_box
    finally:
        pyogrio.set_gdal_config_options({"GDAL_HTTP_USERPWD": None})
    fields, types = (dict(zip(meta["fields"], each, strict=True)) for each in (columns, meta["dtypes"]))
    assert dict(zip(fields["id"], fields["flow"], strict=True)) == pytest.approx(flows)
    real = dict.fromkeys(("flow", "volume_capacity", "minutes", "lanes_lost"), "float64")
    assert types.items() >= (real | {"lanes_added": "int32", "name": "object"}).items()


def check_owslib(service, layer, flows, in_box):
    assert service.api()["openapi"].startswith("3.0")
    assert layer in service.feature_collections()
    features = service.collection_items(layer, limit=1000)["features"]
    assert {feature["id"]: feature["properties"]["flow"] for feature in features} == flows
    assert service.collection_items(layer, bbox=list(BOX))["numberMatched"] == in_box
    assert service.collection_item(layer, "33")["properties"]["name"] == "I-29 Hamburg to Glenwood"


def test_gis_clients_read_a_result_with_a_key_and_without(tmp_path):
    iowa = import_path(IOWA)
    in_box = sum(LineString(shape).intersects(box(*BOX)) for shape in iowa.network.shapes())
    assert 0 < in_box < 332
    # The first links are closed, so that they have no figures just where clients look for each field's type.
    closed = {"lanes_lost": {link.id: link.lanes for link in iowa.network.links[:12]}}
    job = {"kind": "assign", "network": iowa.network.model_dump(), "demand": iowa.demand.model_dump()}

    with running_service(tmp_path) as service:
        job_id = service.wait(service.submit(job | {"scenario": closed}))["id"]
        links = service.client.get(f"/v1/jobs/{job_id}/result").json()["links"]
        url, layer, flows = f"{service.url}/ogc", f"job-{job_id}", {link["id"]: link["flow"] for link in links}
        check_gdal(url, layer, flows, in_box)
        check_owslib(Features(url), layer, flows, in_box)

        key = service.create_key(read_only=True)
        with pytest.raises(pyogrio.errors.DataSourceError, match="401"):
            check_gdal(url, layer, flows, in_box)
        with pytest.raises(RuntimeError, match="needs a key"):
            Features(url).collections()
        check_gdal(f"{url}?token={key}", layer, flows, in_box)
        check_gdal(url, layer, flows, in_box, basic=f"key:{key}")
        check_owslib(Features(url, auth=Authentication("key", key)), layer, flows, in_box)
        # Last, because OWSLib gives these headers to every later connection too.
        check_owslib(Features(url, headers={"Authorization": f"Bearer {key}"}), layer, flows, in_box)
    assert key not in service.log_file.read_text()
