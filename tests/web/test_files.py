"""The page's files and headers, with no browser."""

import re
from pathlib import Path

import pytest

import api.web
from api.web.policy import page_headers
from tests.support.service import api_client, new_key

STATIC = Path(api.web.__file__).parent / "static"


def test_the_page_needs_no_key_but_its_settings_do(tmp_path):
    with api_client(tmp_path, basemap_url="https://tiles.example/{z}/{x}/{y}.png?token=secret") as client:
        key = new_key(client.app.state.database, read_only=True)
        page, script = client.get("/"), client.get("/static/js/main.js")
        assert (page.status_code, script.status_code) == (200, 200)
        assert script.headers["content-type"].startswith("text/javascript")
        assert "default-src 'none'" in page.headers["content-security-policy"]
        assert "secret" not in page.text + str(page.headers)
        assert client.get("/v1/page").status_code == 401
        settings = client.get("/v1/page", headers={"Authorization": f"Bearer {key}"}).json()
        assert settings["basemap"]["url"].endswith("token=secret")
        assert client.get("/static/%2e%2e/routes.py").status_code == 404


@pytest.mark.parametrize(
    ("basemap_url", "allowed"),
    [
        (None, ""),
        ("/tiles/{z}/{x}/{y}.png", ""),
        ("https://tiles.example/{z}/{x}/{y}.png?key=1", " https://tiles.example"),
        ("http://{s}.tiles.example:8080/{z}/{x}/{y}", " http://*.tiles.example:8080"),
        ("https://tile-{s}.maps.example/{z}/{x}/{y}", " https://*.maps.example"),
        ("https://tiles.example; script-src */{z}", ""),
    ],
)
def test_only_the_background_maps_host_may_give_images(basemap_url, allowed):
    assert page_headers(basemap_url)["Content-Security-Policy"].endswith(f"; img-src 'self' data:{allowed}")


def test_no_script_of_ours_can_turn_text_into_markup():
    sinks = re.compile(r"innerHTML|outerHTML|insertAdjacentHTML|document\.write|bindPopup|bindTooltip|divIcon")
    scripts = list((STATIC / "js").rglob("*.js"))
    assert scripts
    assert [path.name for path in scripts if sinks.search(path.read_text(encoding="utf-8"))] == []


def test_every_shipped_library_has_its_licence():
    libraries = {folder.name: folder for folder in (STATIC / "vendor").iterdir() if folder.is_dir()}
    assert {"leaflet", "chart.js"} <= libraries.keys()
    assert [name for name, folder in libraries.items() if not (folder / "LICENSE").is_file()] == []
