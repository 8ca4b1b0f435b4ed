from playwright.sync_api import expect

from tests.support import floods, towns


def test_a_flood_is_priced_and_then_planned_against(page, service):
    for kind, document in {
        "network": towns.network(),
        "demand": towns.demand(name="towns"),
        "scenario": {"lanes_lost": {"main": 1}},
    }.items():
        towns.store(service.client, kind, document)
    page.goto("/#/new")
    page.get_by_role("radio", name="What do floods cost a year?").check()
    page.get_by_role("button", name="Add a hazard").click()
    page.get_by_label("How often").fill("10")
    page.get_by_role("button", name="Run", exact=True).click()
    # For 30 hours, 1,500 trips take an hour and 60 miles more: $2,955,240 at the default prices.
    expect(page.get_by_text("This hazard is expected to cost $295,524 a year")).to_be_visible()
    expect(page.get_by_role("table", name="Roads at risk")).to_contain_text("$295,524")

    page.goto(page.url.replace("#/jobs/", "#/new?from="))
    page.get_by_role("radio", name="What should we build?").check()
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.get_by_text("Build nothing: no plan within $400 million")).to_be_visible()

    hazards, projects = [{"scenario": floods.closing("ab"), "events_per_year": 1}], [floods.hardening("ab", 1e6)]
    page.goto(f"/#/jobs/{service.submit(floods.job('design', hazards, projects))}")
    expect(page.get_by_role("row", name="Cost of the plan")).to_contain_text("$10.3M$8.8M")
    page.goto(f"/#/jobs/{service.submit(floods.job('sweep', hazards, projects, budgets=[1, 2e6]))}")
    expect(page.get_by_role("table", name="Budgets")).to_contain_text("$9.8M10.80")


def test_a_closed_road_shows_where_its_traffic_went(page, service):
    page.goto(f"/#/jobs/{service.submit(towns.job(scenario={'lanes_lost': {'main': 1}}))}")
    expect(page.locator(".leaflet-control-scale")).to_contain_text("mi")
    page.get_by_role("tab", name="Links").click()
    page.get_by_role("row", name="a to b").click()
    page.get_by_role("button", name="Where did its traffic go?").click()
    expect(page.get_by_text("Where the traffic of a to b went")).to_be_visible()
    expect(page.get_by_text("Share of its traffic gained")).to_be_visible()
