"""A result's summary as rows of a small table."""

from __future__ import annotations

import re
from typing import Any

from .result_file import ResultFile
from .styles import number_text


def area_text(m2: float) -> str:
    return f"{m2:,.0f} m²" if m2 < 1e4 else f"{m2 / 1e4:,.1f} ha"


def _percent(value: float) -> str:
    """With a decimal where a whole number would say none, or all."""
    return f"{value:.1f}%" if 0 < value < 1 or 99 < value < 99.95 else f"{value:.0f}%"


def _cover_rows(s: dict[str, Any]) -> list[tuple[str, str]]:
    """Older results have only the first and the last day's cover."""
    start, end = ("Cover at start", _percent(s["start_cover_pct"])), _percent(s["final_cover_pct"])
    if "mean_cover_pct" not in s:
        return [start, ("At the end", end)]
    return [
        start,
        ("Lowest", f"{_percent(s['lowest_cover_pct'])} on {s['lowest_cover_date']}"),
        ("Mean", f"{_percent(s['mean_cover_pct'])} ({_percent(s['mean_cover_without_control_pct'])} without control)"),
        ("At the end", f"{end} ({_percent(s['final_cover_without_control_pct'])} without control)"),
        ("Under 10%", s["cover_under_10_pct_date"] or "does not fall under it"),
    ]


def _hyacinth_rows(s: dict[str, Any]) -> list[tuple[str, str]]:
    # On a big lake a real effect is a small share.
    digits = 2 if 0 < abs(s["mean_biomass_without_control_pct"] - s["mean_biomass_pct"]) < 1 else 0

    def pct(name: str) -> str:
        return f"{s[f'{name}_pct']:,.{digits}f}%"

    model = f"still mats, {s['formulation']} formulation"
    if s.get("mats") == "drifting":
        model = f"drifting mats: one draw, seed {s['seed']}"
    rows = [
        *_cover_rows(s),
        ("Final weed", f"{pct('final_biomass')} of the start ({pct('final_biomass_without_control')} without control)"),
        ("Released", f"{s['adults_released']:,.0f} adults; points: {s['release_points']:,}"),
        ("Forecast", f"{s['start']} to {s['end']}, {area_text(s['water_area_m2'])}"),
        ("Model", model),
    ]
    if s["treated_hectares"]:
        rows.append(("Treated", f"{s['treated_hectares']:,.2f} ha, over all visits"))
    if s["water_saved_litres"] is not None:
        rows.append(("Water saved", f"{s['water_saved_litres']:,.0f} litres"))
    money = (("Cost", s["cost"]), ("Net benefit", s["net_benefit"]))
    return rows + [(name, f"{s['currency']} {amount:,.2f}".strip()) for name, amount in money if amount is not None]


def summary_rows(result: ResultFile) -> list[tuple[str, str]]:
    if result.kind == "hyacinth":
        return _hyacinth_rows(result.summary)
    rows = [("Maps", f"{result.date_text(result.times[0])} to {result.date_text(result.times[-1])}")]
    for key, value in result.summary.items():
        if key != "title" and isinstance(value, (str, int, float)) and value != "":
            name = re.sub(r"_(m|m2|km2|kg)$", r" (\1)", key).replace("_pct", " (%)").replace("_", " ").capitalize()
            rows.append((name, number_text(value) if isinstance(value, float) else str(value)))
    return rows
