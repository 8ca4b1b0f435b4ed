"""Dragging the page's map of 39,600 links in Chromium, against one of 2,400 and against Leaflet's own lines."""

import tempfile
from pathlib import Path
from statistics import median

from playwright.sync_api import Page

from benchmarks.deployment import street_grid
from benchmarks.table import Table, finish
from tests.support.browser import chromium, watched_page
from tests.support.service import running_service

DRAGS, FRAMES_A_DRAG = 8, 30
# Milliseconds for each frame while the map is held, and from letting go until it has been drawn anew.
DRAG = """async ([sign, frames]) => {
  const surface = document.querySelector(".leaflet-container"), box = surface.getBoundingClientRect();
  const frame = () => new Promise(requestAnimationFrame), held = [];
  const send = (type, step) => surface.dispatchEvent(new MouseEvent(type, {
    bubbles: true, buttons: 1, which: 1, clientX: box.x + box.width / 2 + 3 * sign * step, clientY: box.y + 100 }));
  send("mousedown", 0);
  for (let step = 1; step <= frames; step++) {
    const began = performance.now();
    send("mousemove", step);
    await frame();
    held.push(performance.now() - began);
  }
  await new Promise((still) => setTimeout(still, 100));
  send("mousemove", frames);
  await frame();
  const began = performance.now();
  send("mouseup", frames);
  for (let drawn = 0; drawn < 3; drawn++) await frame();
  return [held, performance.now() - began];
}"""
LEAFLETS_OWN = """({ nodes, links }) => {
  const surface = document.querySelector(".leaflet-container"), plain = surface.cloneNode();
  surface.replaceWith(plain);
  const at = new Map(nodes.map(({ id, lon, lat }) => [id, [lat, lon]]));
  const map = L.map(plain, { renderer: L.canvas({ padding: 0.3 }), zoomSnap: 0 }).fitBounds([...at.values()]);
  for (const link of links) L.polyline([at.get(link.from_node), at.get(link.to_node)], { weight: 1 }).addTo(map);
}"""


def dragged(page: Page) -> tuple[float, float]:
    page.wait_for_timeout(2000)
    drags = [page.evaluate(DRAG, [(-1) ** number, FRAMES_A_DRAG]) for number in range(DRAGS)]
    return median(frame for held, _ in drags for frame in held), median(redrawn for _, redrawn in drags)


def main() -> None:
    table = Table("Dragging the whole map, in milliseconds", "map", "a frame while held", "to draw it again")
    with tempfile.TemporaryDirectory() as folder, running_service(Path(folder)) as service, chromium() as browser:
        times = []
        for grid in (street_grid(25), street_grid(100)):
            job = service.wait(service.submit({"kind": "assign", **grid}))["id"]
            with watched_page(browser, service.url) as page:
                page.goto(f"/#/jobs/{job}")
                page.locator(".map canvas.leaflet-zoom-animated").wait_for()
                times.append(dragged(page))
                if len(times) == 2:
                    page.evaluate(LEAFLETS_OWN, grid["network"])
                    times.append(dragged(page))
    small, large, peer = times
    table.row("2,400 links", *(f"{one:.0f}" for one in small))
    table.row(
        "39,600 links", *(f"{one:.0f}" for one in large), holds=large[0] <= 1.5 * small[0] and large[1] <= peer[1]
    )
    table.row("39,600 of Leaflet's own lines", *(f"{one:.0f}" for one in peer))
    finish(table)


if __name__ == "__main__":
    main()
