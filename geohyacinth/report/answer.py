"""What a run comes to, in plain words: the top of its report.

A forecast with drifting mats is told by when the cover falls. A run with still mats is told by the weight of the weed,
as the paper tells it, because a still mat thins long before it opens.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.signal import find_peaks

from geohyacinth.analysis import phrases
from geohyacinth.analysis.milestones import CONTROLLED_PCT
from geohyacinth.analysis.phrases import Summary, baseline_text, has_control, is_drifting, percent_text
from geohyacinth.analysis.summary_text import is_beyond_reach
from geohyacinth.common import area_text, date_text, listing, litres_text, mass_text, money_text, month_text, share_text
from geohyacinth.storage.result_file import StoredRun
from geohyacinth.storage.variables import stocks_of

_NOTHING = 1e-7
"""A smaller share of the weed than this is rounding."""
_MOST_PEAKS = 5


class KeyFigure(NamedTuple):
    """A figure that the report shows large, and the words beneath it."""

    figure: str
    meaning: str


def _share_text(share: float) -> str:
    return share_text(max(share, _NOTHING), 2 if share < 0.01 else 0)


def _reduction(result: StoredRun) -> np.ndarray:
    """Return the share of the weed that control has taken, on each day."""
    planned = result.daily["total_biomass"].to_numpy()
    untreated = result.daily["total_biomass_without_control"].to_numpy()
    return 1 - np.divide(planned, untreated, out=np.ones_like(planned), where=untreated > 0)


def _fall_headline(summary: Summary) -> str:
    """Say in which months the cover halves and falls under 10% for a season. If it does neither, return ""."""
    halved = summary.get("cover_halved_date")
    fall = summary["cover_under_10_pct_date"]
    back = summary.get("cover_back_over_10_pct_date")
    if "cover_halved_date" not in summary:  # version 0.2 did not tell a dip from a fall
        if fall in (None, summary["start"]):
            return ""
        return f"cover {phrases.cover_mark_text(summary)}, and ends at {summary['final_cover_pct']:.0f}%"
    if fall == summary["start"] and summary["start_cover_pct"] < CONTROLLED_PCT:
        return "cover stays under 10% throughout"
    if fall is None:
        if halved is None:
            return ""
        mark = "only dips under 10%" if summary["cover_dip_under_10_pct_date"] else "does not fall under 10%"
        return f"cover halves in {month_text(halved)}, but {mark}, and ends at {summary['final_cover_pct']:.0f}%"
    text = f"cover falls under 10% in {month_text(fall)}"
    if halved and month_text(halved) == month_text(fall):
        text = f"cover halves and falls under 10% in {month_text(fall)}"
    elif halved and halved < fall:
        text = f"cover halves in {month_text(halved)} and falls under 10% in {month_text(fall)}"
    if back:
        return f"{text}, but is back over 10% in {month_text(back)}"
    return f"{text}, just before the run ends" if phrases.is_fall_cut_short(summary) else text


def _effect_on_cover(summary: Summary) -> str:
    if summary.get("releases_add_little"):
        return "These releases add next to nothing: the insects that are there already do as much without them."
    opening = "In this draw" if has_control(summary) else f"In this draw, {baseline_text(summary)}"
    fall = _fall_headline(summary)
    if fall:
        return f"{opening}, {fall}."
    mean = summary["mean_cover_pct"]
    untreated = summary["mean_cover_without_control_pct"]
    if not has_control(summary):
        return f"{opening}, weed covers {summary['final_cover_pct']:.0f}% of the water at the end."
    if summary.get("cover_dip_under_10_pct_date"):
        dip = month_text(summary["cover_dip_under_10_pct_date"])
        return f"{opening}, cover only dips under 10%, in {dip}, and ends at {summary['final_cover_pct']:.0f}%."
    if untreated - mean < 1:
        return f"{opening}, the plan hardly changes the cover, which averages {mean:.0f}%."
    but = ", but does not halve it for a season" if "cover_halved_date" in summary else ""
    return f"{opening}, the plan brings the mean cover from {untreated:.0f}% down to {mean:.0f}%{but}."


def _effect_on_weed(result: StoredRun) -> str:
    summary = result.summary
    if not has_control(summary):
        return f"Without control, weed covers {summary['final_cover_pct']:.0f}% of the water at the end."
    reduction = _reduction(result)
    last = reduction[-1]
    most = reduction.max()
    if most < _NOTHING:
        return "This plan does not reduce the weed."
    if result.daily["cover_area"].iloc[-1] == 0 < summary["final_cleared_m2"]:
        return "This plan leaves the water open at the end."
    if last < most / 2:
        weed = result.daily["total_biomass"].to_numpy()
        but = "it grows back" if weed[-1] > weed[reduction.argmax()] else "the weed declines without it too"
        return f"This plan cuts the weed by {_share_text(most)} at best, but {but}."
    if last < 0.01:
        return f"This plan barely changes the water as a whole: it leaves {_share_text(last)} less weed."
    if summary["final_biomass_pct"] > 105:
        return f"The weed still grows under this plan, but ends {_share_text(last)} lower than without it."
    return f"This plan leaves {_share_text(last)} less weed than doing nothing."


def headline(result: StoredRun) -> str:
    """Return the one sentence that a manager should take from a run."""
    if is_beyond_reach(result.summary):
        return (
            "This water is beyond the model with still mats: its weevils can reach under a tenth of the weed. "
            "Run it again with drifting mats."
        )
    return _effect_on_cover(result.summary) if is_drifting(result.summary) else _effect_on_weed(result)


def _biomass(result: StoredRun) -> Iterator[str]:
    summary = result.summary
    percent = percent_text(summary)
    final = summary["final_biomass_pct"]
    text = f"On {date_text(summary['end'])} the weed stands at {percent(final)} of its starting biomass"
    if has_control(summary):
        text += f", against {percent(summary['final_biomass_without_control_pct'])} without control"
    yield f"{text}."
    if 0 < _reduction(result)[-1] < 0.01:
        last_day = result.daily.iloc[-1]
        yield f"That is {mass_text(last_day['total_biomass_without_control'] - last_day['total_biomass'])} less."
    lowest = summary["lowest_biomass_pct"]
    if lowest < min(final, 100) - 1:
        yield f"It is lowest, at {percent(lowest)}, on {date_text(summary['lowest_biomass_date'])}."


def _cover(summary: Summary) -> Iterator[str]:
    percent = percent_text(summary)
    start = percent(summary["start_cover_pct"])
    yield f"Weed covers {start} of the water at the start and {percent(summary['final_cover_pct'])} at the end."
    if "mean_cover_pct" in summary:  # results of version 0.1 lack these
        mean = percent(summary["mean_cover_pct"])
        lowest = f"{percent(summary['lowest_cover_pct'])}, on {date_text(summary['lowest_cover_date'])}"
        yield f"Cover averages {mean}, is lowest at {lowest}, and {phrases.cover_mark_text(summary)}."
    if summary["final_cleared_m2"] >= 1:
        yield f"Control leaves {area_text(summary['final_cleared_m2'])} more of the water open."


def _course_of_cover(result: StoredRun) -> Iterator[str]:
    """Tell how the cover of drifting mats rises, falls and comes back."""
    summary = result.summary
    cover = 100 * result.daily["cover_area"] / summary["water_area_m2"]
    start = summary["start_cover_pct"]
    rise = f", and {cover.max():.0f}% at its highest" if cover.max() > start + 1 else ""
    yield f"Weed covers {start:.0f}% of the water at the start{rise}."
    if phrases.halving_text(summary):
        yield f"The cover {phrases.halving_text(summary)}."
    yield f"{'It' if phrases.halving_text(summary) else 'The cover'} {phrases.cover_mark_text(summary)}."
    if summary.get("cover_back_over_10_pct_date"):
        later = cover[summary["cover_under_10_pct_date"] :]
        days, _ = find_peaks(later.to_numpy(), prominence=CONTROLLED_PCT)
        peaks = [f"{later.iloc[day]:.0f}% in {later.index[day]:%B %Y}" for day in days]
        if peaks:
            yield f"It peaks again at {listing(peaks, _MOST_PEAKS)}."
    yield f"It averages {summary['mean_cover_pct']:.0f}%, and ends at {summary['final_cover_pct']:.0f}%."


def _against_baseline(result: StoredRun) -> Iterator[str]:
    """Set a forecast with drifting mats beside the same water without the plan."""
    summary = result.summary
    established = phrases.established_text(summary)
    last_day = result.daily.iloc[-1]
    weed = f"At the end the weed weighs {phrases.rough_mass_text(last_day['total_biomass'])}"
    if established:
        yield f"The run starts with {established} established."
    if not has_control(summary):
        yield f"{weed}."
        return
    halved = summary.get("cover_halved_without_control_date")
    halving = f"halves in {month_text(halved)}, " if halved else ""
    mean = summary["mean_cover_without_control_pct"]
    end = summary["final_cover_without_control_pct"]
    yield f"{baseline_text(summary).capitalize()}, the cover {halving}averages {mean:.0f}% and ends at {end:.0f}%."
    if established and not summary["releases_add_little"]:
        yield f"What the plan adds is {phrases.gain_text(summary)}."
    untreated = phrases.rough_mass_text(last_day["total_biomass_without_control"])
    yield f"{weed} with the plan, and {untreated} without it."


def _partly_priced(result: StoredRun) -> bool:
    unpriced_releases = result.summary["adults_released"] > 0 and "economics" not in result.scenario
    return unpriced_releases or any(figures["cost"] is None for figures in result.summary["treatments"])


def _saved_text(summary: Summary) -> str:
    litres = summary["water_saved_litres"]
    return f"about {phrases.rough_litres_text(litres)}" if is_drifting(summary) else litres_text(litres)


def _failures_to_breed(result: StoredRun) -> Iterator[str]:
    for agent in result.releases["agent"].unique():
        *young, _adults = (stock for stock in stocks_of(result.summary) if stock.agent == agent)
        if young and not result.daily[f"total_{young[0].name}"].any():
            kind = f"{phrases.agent_text(agent)} adults" if phrases.names_its_agents(result.summary) else "insects"
            yield f"The {kind} never breed in this run."


def _effort(result: StoredRun) -> Iterator[str]:
    summary = result.summary
    deeds = []
    if summary["release_points"]:
        deeds.append(f"releases {phrases.released_text(summary)} at {phrases.points_text(summary)}")
    if summary["treated_hectares"]:
        deeds.append(f"treats {area_text(1e4 * summary['treated_hectares'])}, over all visits")
    yield f"The plan {' and '.join(deeds)}."
    yield from _failures_to_breed(result)
    if summary["water_saved_litres"] is not None:
        value = summary["water_value"]
        worth = "" if value is None else f", worth {phrases.worth_text(summary, value)}"
        yield f"It saves {_saved_text(summary)} of water{worth}."
    if summary["cost"] is None:
        return
    cost = money_text(summary["cost"], summary["currency"])
    if _partly_priced(result):
        yield f"The parts of it that have a price cost {cost}."
    elif summary["net_benefit"] is None:
        yield f"It costs {cost}."
    else:
        yield f"It costs {cost}, so the water alone {'pays' if summary['net_benefit'] >= 0 else 'does not pay'} for it."


def paragraphs(result: StoredRun) -> list[str]:
    """Return the paragraphs under the headline: the cover, the weed, and what the plan takes and saves."""
    summary = result.summary
    if is_drifting(summary):
        parts = [list(_course_of_cover(result)), list(_against_baseline(result))]
    else:
        parts = [list(_cover(summary)), list(_biomass(result))]
    if is_beyond_reach(summary):  # the headline is a caution, so the effect is told here
        parts[0].insert(0, _effect_on_weed(result))
    if has_control(summary):
        parts.append(list(_effort(result)))
    return [" ".join(sentences) for sentences in parts]


def _milestone_figures(summary: Summary) -> Iterator[KeyFigure]:
    if "cover_halved_date" not in summary:
        return
    halved = summary["cover_halved_date"]
    if halved:
        yield KeyFigure(month_text(halved), f"cover halves, after {phrases.elapsed_text(summary, halved)}")
    fall = summary["cover_under_10_pct_date"]
    if fall and not (fall == summary["start"] and summary["start_cover_pct"] < CONTROLLED_PCT):
        lasting = "as the run ends" if phrases.is_fall_cut_short(summary) else "for a season or more"
        yield KeyFigure(month_text(fall), f"cover falls under 10%, {lasting}")


def key_figures(result: StoredRun) -> list[KeyFigure]:
    """Return the few figures that stand large under the headline."""
    summary = result.summary
    percent = percent_text(summary)
    if is_drifting(summary):
        meaning = "of the water covered on average"
        if has_control(summary):
            meaning += f"; {percent(summary['mean_cover_without_control_pct'])} {baseline_text(summary)}"
        figures = [*_milestone_figures(summary), KeyFigure(percent(summary["mean_cover_pct"]), meaning)]
    else:
        figures = [
            KeyFigure(percent(summary["final_cover_pct"]), "of the water covered at the end"),
            KeyFigure(percent(summary["final_biomass_pct"]), "of the starting weed at the end"),
        ]
    if has_control(summary) and summary["water_saved_litres"] is not None:
        volume = _saved_text(summary).removeprefix("about ").removesuffix(" litres")
        figures.append(KeyFigure(volume, "litres of water saved"))
    if has_control(summary) and summary["cost"] is not None:
        meaning = "cost of what has a price" if _partly_priced(result) else "cost"
        figures.append(KeyFigure(money_text(summary["cost"], summary["currency"], decimals=0), meaning))
    return figures


def money_rows(result: StoredRun) -> list[tuple[str, str]]:
    """Return the names and amounts in the table of water and money. What the scenario gives no price for is absent."""
    summary = result.summary
    if not has_control(summary):
        return []
    rows = []
    litres = summary["water_saved_litres"]
    if litres is not None:
        rows.append(("Water saved", _saved_text(summary) if is_drifting(summary) else f"{round(litres):,} litres"))
    if summary["water_value"] is not None:
        rows.append(("Value of that water", phrases.worth_text(summary, summary["water_value"])))
    costs = {"Cost of the releases": summary["release_cost"] if summary["release_points"] else None}
    for number, treatment in enumerate(summary["treatments"], 1):
        costs[f"Cost of treatment {number} ({treatment['kind']})"] = treatment["cost"]
    costs["Total of these costs" if _partly_priced(result) else "Total cost"] = summary["cost"]
    rows += [(name, money_text(cost, summary["currency"])) for name, cost in costs.items() if cost is not None]
    if summary["net_benefit"] is not None:
        rows.append(("Value of the water less the cost", phrases.worth_text(summary, summary["net_benefit"])))
    each = summary["break_even_cost_per_insect"]
    if each is not None:
        is_rounded = is_drifting(summary) and each >= 10
        worth = phrases.worth_text(summary, each) if is_rounded else money_text(each, summary["currency"], decimals=4)
        rows.append(("Value of the water for each insect released", worth))
    return rows
