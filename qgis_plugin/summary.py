"""A result's summary as the rows of a small table."""

from __future__ import annotations

import re
from typing import Any, List, Sequence, Tuple

from .result_file import ResultFile
from .styles import number_text

Rows = List[Tuple[str, str]]
"""The name and the text of each row."""
_MOST_LEADING = 3


def area_text(m2: float) -> str:
    """Return an area in m², or in hectares from 1 ha up."""
    return f"{m2:,.0f} m²" if m2 < 1e4 else f"{m2 / 1e4:,.1f} ha"


def percent_text(value: float) -> str:
    """Return a percentage, with a decimal where a whole number would wrongly say none or all."""
    return f"{value:.1f}%" if 0.05 <= value < 1 or 99 < value < 99.95 else f"{value:.0f}%"


def _with_and_without(summary: dict[str, Any], name: str) -> str:
    """Return a percentage of the summary, and the same figure without control."""
    without = percent_text(summary[f"{name}_without_control_pct"])
    return f"{percent_text(summary[f'{name}_pct'])} ({without} without control)"


def _under_10_text(summary: dict[str, Any]) -> str:
    """Say when the cover falls under 10% for a season, and whether it stays there."""
    date = summary["cover_under_10_pct_date"]
    back = summary.get("cover_back_over_10_pct_date")
    dip = summary.get("cover_dip_under_10_pct_date")
    if date:
        return f"{date}, until {back}" if back else date
    return f"only in a dip, from {dip}" if dip else "does not fall under it"


def _cover_rows(summary: dict[str, Any]) -> Rows:
    """Return the rows on cover. Older results have only the first and the last day's."""
    start = ("Cover at start", percent_text(summary["start_cover_pct"]))
    if "mean_cover_pct" not in summary:
        return [start, ("At the end", percent_text(summary["final_cover_pct"]))]
    return [
        start,
        ("Lowest", f"{percent_text(summary['lowest_cover_pct'])} on {summary['lowest_cover_date']}"),
        ("Mean", _with_and_without(summary, "mean_cover")),
        ("At the end", _with_and_without(summary, "final_cover")),
        ("Under 10%", _under_10_text(summary)),
    ]


def _final_weed_text(summary: dict[str, Any]) -> str:
    """Give the biomass at the end. A small difference gets decimals: on a big lake a real effect is a small share."""
    difference = abs(summary["mean_biomass_without_control_pct"] - summary["mean_biomass_pct"])
    digits = 2 if 0 < difference < 1 else 0
    final = summary["final_biomass_pct"]
    without = summary["final_biomass_without_control_pct"]
    return f"{final:,.{digits}f}% of its starting weight ({without:,.{digits}f}% without control)"


def _insect_rows(summary: dict[str, Any]) -> Rows:
    """Return what was released of each agent, and which were there already. Older results have only the weevil."""
    agents = summary.get("agents") or [{"name": "weevil", "adults_released": summary["adults_released"]}]
    released = [f"{one['name']}: {one['adults_released']:,.0f} adults" for one in agents if one["adults_released"]]
    established = [agent["name"] for agent in agents if agent.get("established")]
    rows = [("Released", "; ".join([*released, f"points: {summary['release_points']:,}"]) if released else "nothing")]
    if established:
        rows.append(("There already", ", ".join(established)))
    return rows


def _hyacinth_rows(summary: dict[str, Any]) -> Rows:
    """Return the rows of one run of the hyacinth model."""
    model = f"still mats, {summary['formulation']} formulation"
    if summary.get("mats") == "drifting":
        model = f"drifting mats, {summary['formulation']} formulation: one draw, seed {summary['seed']}"
    rows = [
        *_cover_rows(summary),
        ("Final weed", _final_weed_text(summary)),
        *_insect_rows(summary),
        ("Forecast", f"{summary['start']} to {summary['end']}, {area_text(summary['water_area_m2'])}"),
        ("Model", model),
    ]
    if summary["treated_hectares"]:
        rows.append(("Treated", f"{summary['treated_hectares']:,.2f} ha, over all visits"))
    if summary["water_saved_litres"] is not None:
        rounded = float(f"{summary['water_saved_litres']:.2g}")
        rows.append(("Water saved", f"about {rounded:,.0f} litres"))
    for name, key in (("Cost", "cost"), ("Net benefit", "net_benefit")):
        if summary[key] is not None:
            rows.append((name, f"{summary['currency']} {summary[key]:,.2f}".strip()))
    return rows


def summary_rows(result: ResultFile) -> Rows:
    """Return the summary of a result of any kind. Of another kind than a run, it gives each plain value."""
    if result.kind == "hyacinth":
        return _hyacinth_rows(result.summary)
    rows = [("Maps", f"{result.date_text(result.times[0])} to {result.date_text(result.times[-1])}")]
    for key, value in result.summary.items():
        if key != "title" and isinstance(value, (str, int, float)) and value != "":
            name = re.sub(r"_(m|m2|km2|kg)$", r" (\1)", key)
            name = name.replace("_pct", " (%)").replace("_", " ").capitalize()
            rows.append((name, number_text(value) if isinstance(value, float) else str(value)))
    return rows


def leading_and_notes(
    summaries: list[dict[str, Any]], has_range: bool = False, decisive: Sequence[str] = ()
) -> tuple[list[str], list[str]]:
    """Return the warnings of some summaries as those that lead and the notes, by the engine's own ranking.

    Args:
        summaries: The weightiest first. One from before the engine ranked its warnings has only leading ones.
        has_range: Whether a range is shown, so that the advice to make one can go.
        decisive: Warnings that come first, whichever summary they are from.
    """
    everything = []
    leading = []
    for summary in summaries:
        codes = summary.get("warning_codes", {})
        own = [text for text in summary.get("warnings", ()) if not (has_range and codes.get(text) == "one-draw")]
        everything += own
        leading += summary.get("leading_warnings", own)
    leading = sorted(dict.fromkeys(leading), key=lambda text: text not in decisive)
    if all("leading_warnings" in summary for summary in summaries):
        leading = leading[:_MOST_LEADING]
    return leading, [text for text in dict.fromkeys(everything) if text not in leading]
