from axe_playwright_python.sync_playwright import Axe

from tests.support import floods, towns
from tests.support.floods import closing, hardening


def test_no_screen_breaks_a_rule_of_axe(page, service):
    towns.store(service.client, "network", towns.network())
    hazards = [{"scenario": closing("ab"), "return_period_years": 2}]
    jobs = [towns.job("rank", parameters={"preset": "regional"}), floods.job("design", hazards, [hardening("ab", 1e5)])]
    ids = [service.wait(service.submit(job))["id"] for job in jobs]
    schedule = service.client.post("/v1/schedules", json={"name": "n", "cron": "0 2 1 1 *", "job": towns.job()}).json()
    screens = {"new": ".preview canvas", "jobs": ".job-list", f"schedules/{schedule['id']}": "text=No runs yet"}
    faults = []
    for screen, last_drawn in (
        screens
        | {f"jobs/{one}": f"text={text}" for one, text in zip(ids, ("Ranking for", "The plan pays"), strict=True)}
    ).items():
        page.goto(f"/#/{screen}")
        page.locator(last_drawn).first.wait_for()
        found = Axe().run(page).response["violations"]
        faults += [(screen, rule["id"], node["target"]) for rule in found for node in rule["nodes"]]
    assert faults == []
