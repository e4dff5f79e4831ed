"""What a run comes to, in plain words."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from geohyacinth.analysis.summary_text import (
    cover_mark_text,
    has_control,
    is_beyond_reach,
    is_drifting,
    percent_text,
    points_text,
)
from geohyacinth.common import area_text, counted, date_text, litres_text, mass_text, money_text, share_text
from geohyacinth.storage.result_file import StoredRun

_NOTHING = 1e-7
"""A smaller share of the weed than this is rounding."""


def _share_text(share: float) -> str:
    return share_text(max(share, _NOTHING), 2 if share < 0.01 else 0)


def _reduction(result: StoredRun) -> np.ndarray:
    """The share of the weed that control has taken, on each day."""
    planned, untreated = (result.daily[name].to_numpy() for name in ("total_biomass", "total_biomass_without_control"))
    return 1 - np.divide(planned, untreated, out=np.ones_like(planned), where=untreated > 0)


def _effect_on_cover(s: Mapping[str, Any]) -> str:
    mean, untreated = s["mean_cover_pct"], s["mean_cover_without_control_pct"]
    if s["cover_under_10_pct_date"] not in (None, s["start"]):
        return f"In this draw, cover {cover_mark_text(s)}, and ends at {s['final_cover_pct']:.0f}%."
    if untreated - mean < 1:
        return f"In this draw, the plan hardly changes the cover, which averages {mean:.0f}%."
    return f"In this draw, the plan brings the mean cover from {untreated:.0f}% down to {mean:.0f}%."


def headline(result: StoredRun) -> str:
    if is_beyond_reach(result.summary):
        return (
            "This water is beyond the model with still mats: its weevils can reach under a tenth of the weed. "
            "Run it again with drifting mats."
        )
    if is_drifting(result.summary) and has_control(result.summary):
        return _effect_on_cover(result.summary)
    return _effect_on_weed(result)


def _effect_on_weed(result: StoredRun) -> str:
    s, reduction = result.summary, _reduction(result)
    if not has_control(s):
        return f"Without control, weed covers {s['final_cover_pct']:.0f}% of the water at the end."
    last, most = reduction[-1], reduction.max()
    if most < _NOTHING:
        return "This plan does not reduce the weed."
    if result.daily["cover_area"].iloc[-1] == 0 < s["final_cleared_m2"]:
        return "This plan leaves the water open at the end."
    if last < most / 2:
        weed = result.daily["total_biomass"].to_numpy()
        but = "it grows back" if weed[-1] > weed[reduction.argmax()] else "the weed declines without it too"
        return f"This plan cuts the weed by {_share_text(most)} at best, but {but}."
    if last < 0.01:
        return f"This plan barely changes the water as a whole: it leaves {_share_text(last)} less weed."
    if s["final_biomass_pct"] > 105:
        return f"The weed still grows under this plan, but ends {_share_text(last)} lower than without it."
    return f"This plan leaves {_share_text(last)} less weed than doing nothing."


def _weed(result: StoredRun) -> Iterator[str]:
    s, pct, daily = result.summary, percent_text(result.summary), result.daily
    against = f", against {pct(s['final_biomass_without_control_pct'])} without control" if has_control(s) else ""
    yield f"On {date_text(s['end'])} the weed stands at {pct(s['final_biomass_pct'])} of its starting biomass{against}."
    if 0 < _reduction(result)[-1] < 0.01:
        gap = (daily["total_biomass_without_control"] - daily["total_biomass"]).iloc[-1]
        yield f"That is {mass_text(gap)} less."
    if s["lowest_biomass_pct"] < min(s["final_biomass_pct"], 100) - 1:
        yield f"It is lowest, at {pct(s['lowest_biomass_pct'])}, on {date_text(s['lowest_biomass_date'])}."


def _cover(s: Mapping[str, Any]) -> Iterator[str]:
    pct = percent_text(s)
    start, end = pct(s["start_cover_pct"]), pct(s["final_cover_pct"])
    yield f"Weed covers {start} of the water at the start and {end} at the end."
    if "mean_cover_pct" in s:  # older results lack these
        lowest = f"{pct(s['lowest_cover_pct'])}, on {date_text(s['lowest_cover_date'])}"
        yield f"Cover averages {pct(s['mean_cover_pct'])}, is lowest at {lowest}, and {cover_mark_text(s)}."
    if s["final_cleared_m2"] >= 1:
        yield f"Control leaves {area_text(s['final_cleared_m2'])} more of the water open."


def _partly_priced(result: StoredRun) -> bool:
    unpriced_releases = result.summary["adults_released"] > 0 and "economics" not in result.scenario
    return unpriced_releases or any(figures["cost"] is None for figures in result.summary["treatments"])


def _effort(result: StoredRun) -> Iterator[str]:
    s, deeds = result.summary, []
    if s["release_points"]:
        deeds.append(f"releases {counted(s['adults_released'], 'adult')} at {points_text(s)}")
    if s["treated_hectares"]:
        deeds.append(f"treats {area_text(1e4 * s['treated_hectares'])}, over all visits")
    yield f"The plan {' and '.join(deeds)}."
    if s["adults_released"] and not result.daily["total_young_larvae"].any():
        yield "The insects never breed in this run."
    if s["water_saved_litres"] is not None:
        worth = "" if s["water_value"] is None else f", worth {money_text(s['water_value'], s['currency'])}"
        yield f"It saves {litres_text(s['water_saved_litres'])} of water{worth}."
    if s["cost"] is not None:
        verdict = ""
        if s["net_benefit"] is not None:
            verdict = f", so the water alone {'pays' if s['net_benefit'] >= 0 else 'does not pay'} for it"
        cost = money_text(s["cost"], s["currency"])
        yield (
            f"The parts of it that have a price cost {cost}."
            if _partly_priced(result)
            else f"It costs {cost}{verdict}."
        )


def paragraphs(result: StoredRun) -> list[str]:
    cover = [_effect_on_weed(result)] * is_beyond_reach(result.summary) + list(_cover(result.summary))
    return [
        " ".join(cover),
        " ".join(_weed(result)),
        *([" ".join(_effort(result))] if has_control(result.summary) else []),
    ]


def key_figures(result: StoredRun) -> list[tuple[str, str]]:
    s, pct = result.summary, percent_text(result.summary)
    figures = [
        (pct(s["final_cover_pct"]), "of the water covered at the end"),
        (pct(s["final_biomass_pct"]), "of the starting weed at the end"),
    ]
    if has_control(s) and s["water_saved_litres"] is not None:
        figures.append((litres_text(s["water_saved_litres"]).removesuffix(" litres"), "litres of water saved"))
    if has_control(s) and s["cost"] is not None:
        meaning = "cost of what has a price" if _partly_priced(result) else "cost"
        figures.append((money_text(s["cost"], s["currency"], decimals=0), meaning))
    return figures


def money_rows(result: StoredRun) -> list[tuple[str, str]]:
    """Only the figures that the scenario gives the means for."""
    s = result.summary
    amounts = [
        ("Value of that water", s["water_value"]),
        ("Cost of the releases", s["release_cost"] if s["release_points"] else None),
        *((f"Cost of treatment {n} ({t['kind']})", t["cost"]) for n, t in enumerate(s["treatments"], 1)),
        ("Total of these costs" if _partly_priced(result) else "Total cost", s["cost"]),
        ("Value of the water less the cost", s["net_benefit"]),
    ]
    rows = [] if s["water_saved_litres"] is None else [("Water saved", f"{round(s['water_saved_litres']):,} litres")]
    rows += [(name, money_text(amount, s["currency"])) for name, amount in amounts if amount is not None]
    if (each := s["break_even_cost_per_insect"]) is not None:
        rows.append(("Value of the water for each insect released", money_text(each, s["currency"], decimals=4)))
    return rows if has_control(s) else []
