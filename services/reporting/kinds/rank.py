"""A ranking: the loss of each road alone, beside the worst case that one-at-a-time analysis misses."""

from services.documents.result import RankedLoss
from services.reporting.certainty import worst_case_verdict
from services.reporting.content import Block, Column, Notice, Paragraph, Report, Section, Table, bar_shares, first_of
from services.reporting.drawing.charts import Bar, BarChart
from services.reporting.drawing.maps import View
from services.reporting.sections import damage
from services.reporting.sections.model_check import check_section, check_summary
from services.reporting.subject import Subject, links_hit
from services.reporting.wording import ABSENT, compared, counted, listed, number, percent

MOST_RANKED = 25
STOPPED = Notice("This job was stopped early", ["The ranking may lack roads, and the worst case may be much worse."])


def rank_report(subject: Subject) -> Report:
    result, ranking = subject.result, subject.result.ranking or []
    searched = result.vehicle_hours is not None and bool(links_hit(result.disruption))
    opening: list[Block] = [*[STOPPED] * subject.cancelled, Paragraph(_lead(subject, ranking, searched), "lead")]
    sections = [Section("Each road alone", _ranking_blocks(subject, ranking))]
    if searched:
        opening += [*_bars(subject), worst_case_verdict(subject, result.vehicle_hours or 0.0), *check_summary(subject)]
        opening += damage.unserved_notice(subject, " in the worst case")
        sections = [
            Section("What one at a time misses", _missed(subject, ranking)),
            *sections,
            damage.worst_case_section(subject),
            damage.places_section(subject, " in the worst case"),
        ]
    if not ranking:
        headline = "No road was ranked"
    elif ranking[0].delay_vehicle_hours <= 1e-6:
        headline = "No road that was ranked causes delay when lost alone"
    else:
        headline = f"Of the roads ranked, {ranking[0].name} is the costliest to lose alone"
    return Report("Road ranking", headline, opening, [*sections, check_section(subject)])


def _lead(subject: Subject, ranking: list[RankedLoss], searched: bool) -> str:
    result, share = subject.result, subject.job.parameters.loss_share
    sentences = []
    if ranking:
        loss = "was closed" if share == 1 else f"lost {percent(share)} of its lanes"
        nouns = (
            ("link or group", "links and groups") if any(len(one.links) > 1 for one in ranking) else ("link", "links")
        )
        top = ranking[0]
        unserved = f", counting {counted(top.unserved_trips, 'trip')} that cannot be made" if top.unserved_trips else ""
        sentences.append(
            f"Each of {counted(len(ranking), *nouns)} {loss} in turn. The first in rank "
            f"adds {number(top.delay_vehicle_hours)} vehicle-hours to one peak hour{subject.of_demand(top.demand)}"
            f"{unserved}."
        )
    if searched and result.vehicle_hours is not None:
        text = (
            f"Roads can also fail together: the worst loss of up to {subject.limit} that was found brings the total to "
            f"{number(result.vehicle_hours)} vehicle-hours{subject.of_demand(result.demand)}"
        )
        if result.one_at_a_time:
            text += (
                f", {compared(result.vehicle_hours, result.one_at_a_time.vehicle_hours)} when those lanes are "
                "taken from the top of the ranking"
            )
        sentences.append(f"{text}.")
        if ranking and share == 1 and (keeps := subject.job.parameters.min_lanes):
            sentences.append(
                f"The ranking closes each road fully, whereas the worst case leaves it {counted(keeps, 'lane')}, "
                "so one closure alone can cost more."
            )
    return " ".join(sentences) or "No link could be disrupted, or the job ended before it had tried one."


def _bars(subject: Subject) -> list[Block]:
    result = subject.result
    bars = [Bar("Worst case found", result.vehicle_hours or 0.0, "worst", result.bounds.worst_case_at_most)]
    if result.one_at_a_time:
        bars.append(Bar("Top of the ranking, lost together", result.one_at_a_time.vehicle_hours, "partial"))
    if result.undisrupted_vehicle_hours is not None:
        bars.append(Bar("No disruption", result.undisrupted_vehicle_hours, "calm"))
    return [BarChart("Vehicle-hours in one peak hour", bars)]


def _loss_columns(subject: Subject, rows: list[tuple[int, RankedLoss]]) -> list[Column]:
    losses, several = [loss for _, loss in rows], len(subject.job.demands) > 1
    delays = [loss.delay_vehicle_hours for loss in losses]
    return [
        Column("Rank", [number(place) for place, _ in rows]),
        Column("Road", [loss.name for loss in losses], is_text=True),
        Column("Link", [listed(loss.links, 3) for loss in losses], is_text=True),
        Column("Demand", [loss.demand or "" if several else "" for loss in losses], is_text=True),
        Column("Lanes lost", [number(loss.lanes_lost) for loss in losses]),
        Column("Unserved trips", [number(loss.unserved_trips) if loss.unserved_trips else ABSENT for loss in losses]),
        Column("Vehicle-hours added", [number(delay) for delay in delays], bars=bar_shares(delays)),
    ]


def _ranking_blocks(subject: Subject, ranking: list[RankedLoss]) -> list[Block]:
    top = list(enumerate(ranking[:MOST_RANKED], 1))
    if not top:
        return []
    view = View(
        f"The {len(top)} costliest to lose alone",
        "numbered by rank",
        picked=[link for _, loss in top for link in loss.links],
        numbers={loss.links[0]: place for place, loss in top},
    )
    columns = [
        *_loss_columns(subject, top),
        Column("In the worst case", ["yes" * loss.in_worst_case for _, loss in top]),
    ]
    note = first_of(len(top), len(ranking), "links and groups")
    if any(loss.delay_vehicle_hours < -0.5 for loss in ranking) and subject.model == "bpr-user":
        note += "Some losses speed traffic up, as can happen when drivers choose their own routes (Braess's paradox)."
    return [*subject.atlas.maps(view), Table("The ranking", columns, note)]


def _missed(subject: Subject, ranking: list[RankedLoss]) -> list[Block]:
    members = [(place, loss) for place, loss in enumerate(ranking, 1) if loss.in_worst_case]
    missed = [(place, loss) for place, loss in members if place > len(members)]
    if not members:
        return []
    size = counted(len(members), "ranked road")
    if not missed:
        text = f"Nothing was found: the worst case found takes {size}, all from the top of the ranking."
        return [Paragraph(text + " A longer search may find more." * (subject.result.stopped_because != "proved"))]
    text = (
        f"The worst case found takes {size}, and {number(len(missed))} of them would not make a list of the top "
        f"{number(len(members))}. A road with a good detour costs little to lose alone, and a great deal when the "
        "detour goes too."
    )
    shown = missed[-MOST_RANKED:]
    note = f"The {len(shown)} that rank lowest." if len(shown) < len(missed) else ""
    return [Paragraph(text), Table("In the worst case, but lower in the ranking", _loss_columns(subject, shown), note)]
