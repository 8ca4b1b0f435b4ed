"""What the changes do."""

from collections.abc import Iterator

from services.documents import ResolvedJob, Result
from services.documents.result import Headline
from services.impact.places import cut_off_in_own_state
from services.statements.places import place_names
from services.statements.tiles import Tile
from services.statements.wording import counted, listed, number, percent
from services.tables.headings import DELAY, HOURS, TRIPS_GIVEN_UP

_LEAST_VEHICLE_HOURS = 0.05
_LEAST_TRIPS = 0.5
# Under user equilibrium the gap does not bound the total. At small gaps, a change was off by up to 32 times the gap.
_USER_ERROR_A_GAP, _MOST_USER_ERROR = 40, 1e-4


def _before_and_after(result: Result) -> tuple[float, float]:
    after = result.vehicle_hours or 0.0
    return after - result.impacts[0].totals[DELAY.key], after


def _error_share(job: ResolvedJob, gap: float) -> float:
    """The share of the total by which the difference may be off. Each of its figures is only as exact as its flows."""
    if job.parameters.routing == "user":
        return max(2 * gap, min(_USER_ERROR_A_GAP * gap, _MOST_USER_ERROR))
    return 2 * gap


def headline_figure(job: ResolvedJob, result: Result) -> Headline:
    if not job.demands:
        return Headline(label="Places newly cut off", value=len(cut_off_in_own_state(result)), unit="places")
    before, after = _before_and_after(result)
    return Headline(label="Change in travel time", value=after - before, unit=HOURS)


def headline(job: ResolvedJob, result: Result) -> str:
    if not job.demands:
        places = len(cut_off_in_own_state(result))
        return f"Cuts off {counted(places, 'more place')}" if places else "Cuts off no more places"
    before, after = _before_and_after(result)
    size = abs(after - before)
    if size <= max(_LEAST_VEHICLE_HOURS, _error_share(job, result.flow_gap or 0.0) * after):
        return "No measurable change"
    if after > before:
        text, sign = f"Adds {number(size)} vehicle-hours of delay", "+"
    else:
        text, sign = f"Saves {number(size)} vehicle-hours", "−"
    # On a region's network a few roads change the total by little, so a share of it says nothing.
    return text if job.by_road or not before else f"{text} ({sign}{percent(size / before)})"


def findings(job: ResolvedJob, result: Result) -> Iterator[str]:
    assert job.baseline is not None
    yield f"The changes are measured against “{job.baseline.name}”, and keep what is lost and built there."
    if places := cut_off_in_own_state(result):
        names = place_names(job)
        yield f"They cut off {counted(len(places), 'place')}: {listed([names[place] for place in places])}."
    if (given_up := result.impacts[0].totals.get(TRIPS_GIVEN_UP.key, 0.0)) >= _LEAST_TRIPS:
        yield f"{counted(round(given_up), 'more trip is', 'more trips are')} given up."


def tiles(job: ResolvedJob, result: Result) -> list[Tile]:
    if not job.demands:
        return []
    before, after = _before_and_after(result)
    shown = [Tile("Before your changes", number(before), HOURS), Tile("With your changes", number(after), HOURS)]
    if result.unserved_trips:
        part = f"counted as {number(result.unserved_vehicle_hours)} of those {HOURS}"
        shown.append(Tile("Trips given up in all", number(result.unserved_trips), part))
    return shown
