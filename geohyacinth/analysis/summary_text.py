"""A run's summary in words."""

from collections.abc import Callable, Mapping
from typing import Any

from geohyacinth.common import area_text, counted, date_text, mass_text, money_text

MIN_REACH = 0.1
"""Still mats are no guide to a water in which the weevils can reach less than this share of the weed."""


def has_control(summary: Mapping[str, Any]) -> bool:
    return bool(summary["release_points"] or summary["treated_hectares"])


def percent_text(summary: Mapping[str, Any]) -> Callable[[float], str]:
    """Whole numbers, unless they would hide the effect: on a big lake a real one is a small share."""
    effect = abs(summary["mean_biomass_without_control_pct"] - summary["mean_biomass_pct"])
    return "{:,.2f}%".format if 0 < effect < 1 else "{:,.0f}%".format


def is_drifting(summary: Mapping[str, Any]) -> bool:
    return summary.get("mats") == "drifting"  # older results lack the key


def is_beyond_reach(summary: Mapping[str, Any]) -> bool:
    """Whether still mats keep the weevils from nearly all the weed."""
    reach_pct = summary.get("weed_within_reach_pct")
    return reach_pct is not None and reach_pct < 100 * MIN_REACH


def points_text(s: Mapping[str, Any]) -> str:
    used = s.get("release_points_used", s["release_points"])
    planned = counted(s["release_points"], "point")
    return planned if used == s["release_points"] else f"{used:,} of the {planned}"


def cover_mark_text(s: Mapping[str, Any]) -> str:
    """Say, as a phrase, when the cover falls under 10% for a season, and whether it dips or comes back."""
    fall = s["cover_under_10_pct_date"]
    dip = s.get("cover_dip_under_10_pct_date")
    back = s.get("cover_back_over_10_pct_date")
    if fall is None:
        return f"dips under 10% on {date_text(dip)}, but not for a season" if dip else "does not fall under 10%"
    if "cover_dip_under_10_pct_date" not in s and fall != s["start"]:  # a result of version 0.2, which counted dips
        return f"first falls under 10% on {date_text(fall)}"
    text = "stays under 10%" if fall == s["start"] and not back else f"falls under 10% on {date_text(fall)}"
    if dip:
        text += f", after a dip on {date_text(dip)}"
    return f"{text}, and is back over it on {date_text(back)}" if back else text


def _cover_lines(s: Mapping[str, Any]) -> list[tuple[str, str]]:
    pct = percent_text(s)
    start, end = pct(s["start_cover_pct"]), pct(s["final_cover_pct"])
    if "mean_cover_pct" not in s:
        return [("Cover", f"{start} of the water at the start, and {end} at the end")]
    lowest = f"lowest {pct(s['lowest_cover_pct'])} on {s['lowest_cover_date']}"
    lines = [("Cover", f"starts at {start} of the water; {lowest}; mean {pct(s['mean_cover_pct'])}; ends at {end}")]
    if has_control(s):
        untreated = pct(s["mean_cover_without_control_pct"]), pct(s["final_cover_without_control_pct"])
        lines.append(("", "without control: mean {}, ends at {}".format(*untreated)))
    return [*lines, ("", cover_mark_text(s))]


def _control_lines(s: Mapping[str, Any]) -> list[tuple[str, str]]:
    lines = []
    if s["release_points"]:
        text = f"{counted(s['adults_released'], 'adult')} in {counted(s['releases_made'], 'release')}"
        text += f" at {points_text(s)}"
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
        *_cover_lines(s),
        (
            "Weed",
            f"ends at {pct(s['final_biomass_pct'])} of its starting biomass "
            f"({pct(s['final_biomass_without_control_pct'])} without control)",
        ),
        ("", f"mean {pct(s['mean_biomass_pct'])}, lowest {pct(s['lowest_biomass_pct'])} on {s['lowest_biomass_date']}"),
    ]
    if has_control(s):
        fewer_kg = s["start_biomass_kg"] * (s["final_biomass_without_control_pct"] - s["final_biomass_pct"]) / 100
        lines.append(
            ("", f"at the end, {mass_text(abs(fewer_kg))} {'less' if fewer_kg > -1 else 'more'} than without control")
        )
    if s["water_saved_litres"] is not None:
        worth = "" if s["water_value"] is None else f", worth {money_text(s['water_value'], s['currency'])}"
        lines.append(("Saved", f"{s['water_saved_litres']:z,.0f} litres of water{worth}"))
    if s["cost"] is not None:
        net = "" if s["net_benefit"] is None else f"; net benefit {money_text(s['net_benefit'], s['currency'])}"
        lines.append(("Cost", money_text(s["cost"], s["currency"]) + net))
    if is_drifting(s):
        lines.append(("Drift", f"one draw, from seed {s['seed']}; wind {s['wind']}"))
    if is_beyond_reach(s):
        lines.append(("Caution", "this water is beyond the model with still mats; use --mats drifting"))
    return lines


def model_text(s: Mapping[str, Any]) -> str:
    formulation = f"{s['formulation']} formulation"
    return f"drifting mats, {formulation}" if is_drifting(s) else formulation


def heading_of(s: Mapping[str, Any]) -> str:
    return f"{s['title']}: {s['start']} to {s['end']} ({counted(s['days'], 'day')}, {model_text(s)})"


def describe(s: Mapping[str, Any]) -> str:
    """A summary, without its warnings, for a manager to read."""
    return "\n".join([heading_of(s), *(f"  {name:<9} {text}" for name, text in summary_lines(s))])
