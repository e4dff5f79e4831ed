"""A result's summary as rows of a small table."""

from __future__ import annotations

import re
from typing import Any

from .result_file import ResultFile
from .styles import number_text


def _area(m2: float) -> str:
    return f"{m2:,.0f} m²" if m2 < 1e4 else f"{m2 / 1e4:,.1f} ha"


def _hyacinth_rows(s: dict[str, Any]) -> list[tuple[str, str]]:
    # On a big lake a real effect is a small share.
    digits = 2 if 0 < abs(s["mean_biomass_without_control_pct"] - s["mean_biomass_pct"]) < 1 else 0

    def pct(name: str) -> str:
        return f"{s[f'{name}_pct']:,.{digits}f}%"

    rows = [
        ("Forecast", f"{s['start']} to {s['end']}, {s['formulation']} formulation"),
        ("Water", _area(s["water_area_m2"])),
        ("Released", f"{s['adults_released']:,.0f} adults; points: {s['release_points']:,}"),
        ("Final weed", f"{pct('final_biomass')} of the start ({pct('final_biomass_without_control')} without control)"),
        ("Lowest", f"{pct('lowest_biomass')} on {s['lowest_biomass_date']}; mean {pct('mean_biomass')}"),
        ("Final cover", f"{pct('final_cover')}; control opens {_area(max(s['final_cleared_m2'], 0))}"),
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
