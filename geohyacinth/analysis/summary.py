"""A run in a few figures, and those figures in words."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from geohyacinth.analysis.economics import peak_demand, release_cost
from geohyacinth.common.errors import Warn
from geohyacinth.events.treatments import PlannedTreatment
from geohyacinth.scenario.sections.control import EconomicsSection
from geohyacinth.scenario.sections.site import TimeSection


def control_figures(
    daily: Mapping[str, np.ndarray], area_m2: float, time: TimeSection, start_kg: float
) -> dict[str, Any]:
    """``start_kg`` is the weed before anything is done on day 0, so that a treatment on that day counts."""
    biomass, untreated = (100 * daily[name] / start_kg for name in ("total_biomass", "total_biomass_without_control"))
    cover, untreated_cover = daily["cover_area"], daily["cover_area_without_control"]
    return {
        "start_biomass_kg": float(start_kg),
        "mean_biomass_pct": float(biomass.mean()),
        "final_biomass_pct": float(biomass[-1]),
        "lowest_biomass_pct": float(biomass.min()),
        "lowest_biomass_date": time.date_of(int(biomass.argmin())).isoformat(),
        "mean_biomass_without_control_pct": float(untreated.mean()),
        "final_biomass_without_control_pct": float(untreated[-1]),
        "start_cover_pct": min(float(100 * untreated_cover[0] / area_m2), 100.0),
        "final_cover_pct": min(float(100 * cover[-1] / area_m2), 100.0),
        "final_cleared_m2": round(float(untreated_cover[-1] - cover[-1]), 2) + 0.0,
        "mean_old_larvae": float(daily["total_old_larvae"].mean()),
        "mean_adults": float(daily["total_adults"].mean()),
        "water_saved_litres": float(daily["water_saved"].sum()) if "water_saved" in daily else None,
    }


def _treatment_figures(treatment: PlannedTreatment) -> dict[str, Any]:
    price = treatment.section.cost_per_hectare
    return {
        "kind": treatment.section.kind,
        "area_m2": float(treatment.area.area),
        "visits": len(treatment.days),
        "cost": None if price is None else price * treatment.hectares,
    }


def money_figures(
    prices: EconomicsSection | None,
    releases: Mapping[str, np.ndarray],
    treatments: Sequence[PlannedTreatment],
    water_saved_litres: float | None,
    warn: Warn,
) -> dict[str, Any]:
    """None stands for a figure that the scenario gives no prices for."""
    day, adults = releases["day"], releases["adults"]
    treated = [_treatment_figures(treatment) for treatment in treatments]
    priced = [figures["cost"] for figures in treated if figures["cost"] is not None]
    releases_cost = release_cost(prices, day, adults) if prices else None
    cost = value = None
    if prices is not None or priced:
        cost = sum(priced) + (releases_cost or 0.0)
        if len(priced) < len(treatments):
            warn("The cost leaves out treatments that have no cost_per_hectare.")
        if prices is None and len(day):
            warn("The cost leaves out the releases. Add their prices under [economics].")
    if prices is not None and prices.water_value_per_litre is not None and water_saved_litres is not None:
        value = water_saved_litres * prices.water_value_per_litre
    if prices is not None and prices.preset and prices.currency not in ("R", "ZAR"):
        warn(f"The preset's prices are in rand, and currency only relabels them as {prices.currency}. Give your own.")
    if prices is not None and prices.rearing_limit is not None:
        peak = peak_demand(day, adults, prices.rearing_period_days)
        if peak > prices.rearing_limit:
            warn(
                f"The plan needs {peak:,.0f} insects within {prices.rearing_period_days} days, "
                f"more than the rearing limit of {prices.rearing_limit:,.0f}."
            )
    return {
        "currency": prices.currency if prices else "",
        "cost": cost,
        "release_cost": releases_cost,
        "treatments": treated,
        "water_value": value,
        "net_benefit": None if value is None or cost is None else value - cost,
        "break_even_cost_per_insect": value / float(adults.sum()) if value is not None and adults.sum() else None,
    }


def has_control(summary: Mapping[str, Any]) -> bool:
    return bool(summary["release_points"] or summary["treated_hectares"])


def percent_text(summary: Mapping[str, Any]) -> Callable[[float], str]:
    """Whole numbers, unless they would hide the effect: on a big lake a real one is a small share."""
    effect = abs(summary["mean_biomass_without_control_pct"] - summary["mean_biomass_pct"])
    return "{:,.2f}%".format if 0 < effect < 1 else "{:,.0f}%".format


def counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def area_text(m2: float) -> str:
    if abs(m2) < 1e4:
        return f"{m2:,.0f} m²"
    return f"{m2 / 1e4:,.2f} ha" if abs(m2) < 1e7 else f"{m2 / 1e6:,.2f} km²"


def mass_text(kg: float) -> str:
    return f"{kg:,.0f} kg" if abs(kg) < 1e4 else f"{kg / 1000:,.0f} tonnes"


def money_text(amount: float, currency: str, *, decimals: int = 2) -> str:
    gap = " " if len(currency) > 1 else ""
    return f"{'-' if round(amount, decimals) < 0 else ''}{currency}{gap}{abs(amount):,.{decimals}f}"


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
