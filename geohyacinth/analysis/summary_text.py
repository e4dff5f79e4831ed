"""A run's summary in words."""

from collections.abc import Callable, Mapping
from typing import Any

from geohyacinth.common import area_text, counted, mass_text, money_text


def has_control(summary: Mapping[str, Any]) -> bool:
    return bool(summary["release_points"] or summary["treated_hectares"])


def percent_text(summary: Mapping[str, Any]) -> Callable[[float], str]:
    """Whole numbers, unless they would hide the effect: on a big lake a real one is a small share."""
    effect = abs(summary["mean_biomass_without_control_pct"] - summary["mean_biomass_pct"])
    return "{:,.2f}%".format if 0 < effect < 1 else "{:,.0f}%".format


def _control_lines(s: Mapping[str, Any]) -> list[tuple[str, str]]:
    lines = []
    if s["release_points"]:
        text = f"{counted(s['adults_released'], 'adult')} in {counted(s['releases_made'], 'release')}"
        text += f" at {counted(s['release_points'], 'point')}"
        if s["releases_moved"]:
            text += f"; {s['releases_moved']:,} moved to find weed"
        if s["releases_not_made"]:
            text += f"; {s['releases_not_made']:,} more found no weed and were not made"
        lines.append(("Released", text))
    if s["treated_hectares"]:
        lines.append(("Treated", f"{area_text(1e4 * s['treated_hectares'])}, over all visits"))
    return lines or [("Control", "none")]


def summary_lines(s: Mapping[str, Any]) -> list[tuple[str, str]]:
    pct = percent_text(s)
    lines = [
        (
            "Water",
            f"{area_text(s['polygon_area_m2'])}; the grid of {s['cell_size_m']:g} m cells holds "
            f"{s['water_area_m2'] / s['polygon_area_m2']:.2%} of that",
        ),
        *_control_lines(s),
        (
            "Weed",
            f"ends at {pct(s['final_biomass_pct'])} of its starting biomass "
            f"({pct(s['final_biomass_without_control_pct'])} without control)",
        ),
        ("", f"mean {pct(s['mean_biomass_pct'])}, lowest {pct(s['lowest_biomass_pct'])} on {s['lowest_biomass_date']}"),
        (
            "Cover",
            f"from {pct(s['start_cover_pct'])} to {pct(s['final_cover_pct'])} of the water; "
            f"control leaves {area_text(max(s['final_cleared_m2'], 0))} more of it open",
        ),
    ]
    if has_control(s):
        fewer_kg = s["start_biomass_kg"] * (s["final_biomass_without_control_pct"] - s["final_biomass_pct"]) / 100
        lines.insert(
            -1,
            ("", f"at the end, {mass_text(abs(fewer_kg))} {'less' if fewer_kg > -1 else 'more'} than without control"),
        )
    if s["water_saved_litres"] is not None:
        worth = "" if s["water_value"] is None else f", worth {money_text(s['water_value'], s['currency'])}"
        lines.append(("Saved", f"{s['water_saved_litres']:z,.0f} litres of water{worth}"))
    if s["cost"] is not None:
        net = "" if s["net_benefit"] is None else f"; net benefit {money_text(s['net_benefit'], s['currency'])}"
        lines.append(("Cost", money_text(s["cost"], s["currency"]) + net))
    return lines


def heading_of(s: Mapping[str, Any]) -> str:
    return f"{s['title']}: {s['start']} to {s['end']} ({counted(s['days'], 'day')}, {s['formulation']} formulation)"


def describe(s: Mapping[str, Any]) -> str:
    """A summary, without its warnings, for a manager to read."""
    return "\n".join([heading_of(s), *(f"  {name:<9} {text}" for name, text in summary_lines(s))])
