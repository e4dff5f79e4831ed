"""A run's summary as labelled lines, for the terminal and for notebooks."""

from geohyacinth.analysis import phrases
from geohyacinth.analysis.phrases import Summary, baseline_text, has_control, is_drifting, percent_text
from geohyacinth.common import area_text, counted, mass_text, money_text

MIN_REACH = 0.1
"""Still mats are no guide to a water in which the weevils can reach less than this share of the weed."""

Line = tuple[str, str]
"""A label and its text. A line with an empty label goes on from the line before."""


def is_beyond_reach(summary: Summary) -> bool:
    """Say whether still mats keep the weevils from nearly all the weed."""
    reach_pct = summary.get("weed_within_reach_pct")
    return reach_pct is not None and reach_pct < 100 * MIN_REACH


def _water_line(summary: Summary) -> Line:
    held = summary["water_area_m2"] / summary["polygon_area_m2"]
    grid = f"the grid of {summary['cell_size_m']:g} m cells holds {held:.2%} of that"
    return "Water", f"{area_text(summary['polygon_area_m2'])}; {grid}"


def _control_lines(summary: Summary) -> list[Line]:
    lines = []
    established = phrases.established_text(summary)
    if established:
        lines.append(("Present", f"{established}, established before the start"))
    if summary["release_points"]:
        text = f"{phrases.released_text(summary)} in {counted(summary['releases_made'], 'release')}"
        text += f" at {phrases.points_text(summary)}"
        if summary["releases_moved"]:
            text += f"; {summary['releases_moved']:,} moved to find weed"
        if summary["releases_not_made"]:
            text += f"; {summary['releases_not_made']:,} more found no weed and were not made"
        lines.append(("Released", text))
    if summary["treated_hectares"]:
        lines.append(("Treated", f"{area_text(1e4 * summary['treated_hectares'])}, over all visits"))
    if not has_control(summary):
        lines.append(("Control", "no further releases" if established else "none"))
    return lines


def _cover_figures(summary: Summary) -> list[str]:
    """Return the cover at the start, at its lowest, on average and at the end; and the same without control."""
    percent = percent_text(summary)
    start = percent(summary["start_cover_pct"])
    end = percent(summary["final_cover_pct"])
    if "mean_cover_pct" not in summary:  # a result of version 0.1
        return [f"{start} of the water at the start, and {end} at the end"]
    lowest = f"lowest {percent(summary['lowest_cover_pct'])} on {summary['lowest_cover_date']}"
    texts = [f"starts at {start} of the water; {lowest}; mean {percent(summary['mean_cover_pct'])}; ends at {end}"]
    if has_control(summary):
        mean = percent(summary["mean_cover_without_control_pct"])
        end = percent(summary["final_cover_without_control_pct"])
        texts.append(f"{baseline_text(summary)}: mean {mean}, ends at {end}")
    return texts


def _under(label: str, texts: list[str]) -> list[Line]:
    """Put the texts that are not empty under one label."""
    return [("" if number else label, text) for number, text in enumerate(filter(None, texts))]


def _forecast_lines(summary: Summary) -> list[Line]:
    """Return the outcome for drifting mats: the dates that matter first, and the weed in round tonnes."""
    lines = []
    if summary.get("releases_add_little"):
        lines.append(("Verdict", "the releases add next to nothing to the insects that are there already"))
    milestones = [phrases.halving_text(summary), phrases.cover_mark_text(summary)]
    lines += _under("Cover", milestones + _cover_figures(summary))
    if phrases.established_text(summary) and has_control(summary) and not summary["releases_add_little"]:
        lines.append(("Plan adds", phrases.gain_text(summary)))

    def mass(key: str) -> str:
        return phrases.rough_mass_text(summary["start_biomass_kg"] * summary[key] / 100)

    weed = f"weighs about {phrases.rough_mass_text(summary['start_biomass_kg'])} at the start"
    weed += f", and {mass('final_biomass_pct')} at the end"
    if has_control(summary):
        weed += f" ({mass('final_biomass_without_control_pct')} {baseline_text(summary)})"
    return [*lines, ("Weed", weed)]


def _biomass_lines(summary: Summary) -> list[Line]:
    """Return the outcome for still mats, with the weed as a share of its start, as the paper gives it."""
    percent = percent_text(summary)
    cover = _cover_figures(summary)
    if "mean_cover_pct" in summary:
        cover.append(phrases.cover_mark_text(summary))
    final = summary["final_biomass_pct"]
    untreated = summary["final_biomass_without_control_pct"]
    lowest = f"lowest {percent(summary['lowest_biomass_pct'])} on {summary['lowest_biomass_date']}"
    weed = [
        f"ends at {percent(final)} of its starting biomass ({percent(untreated)} without control)",
        f"mean {percent(summary['mean_biomass_pct'])}, {lowest}",
    ]
    if has_control(summary):
        fewer_kg = summary["start_biomass_kg"] * (untreated - final) / 100
        direction = "less" if fewer_kg > -1 else "more"
        weed.append(f"at the end, {mass_text(abs(fewer_kg))} {direction} than without control")
    return _under("Cover", cover) + _under("Weed", weed)


def _money_lines(summary: Summary) -> list[Line]:
    lines = []
    litres = summary["water_saved_litres"]
    if litres is not None and (has_control(summary) or not is_drifting(summary)):
        volume = f"about {phrases.rough_litres_text(litres)}" if is_drifting(summary) else f"{litres:z,.0f} litres"
        value = summary["water_value"]
        worth = "" if value is None else f", worth {phrases.worth_text(summary, value)}"
        lines.append(("Saved", f"{volume} of water{worth}"))
    if summary["cost"] is not None:
        benefit = summary["net_benefit"]
        net = "" if benefit is None else f"; net benefit {phrases.worth_text(summary, benefit)}"
        lines.append(("Cost", money_text(summary["cost"], summary["currency"]) + net))
    return lines


def summary_lines(summary: Summary) -> list[Line]:
    """Return what a run comes to, as labels and texts. For drifting mats the forecast comes first."""
    if is_drifting(summary):
        draw = ("Drift", f"one draw, from seed {summary['seed']}; wind {summary['wind']}")
        return [*_forecast_lines(summary), *_control_lines(summary), *_money_lines(summary), _water_line(summary), draw]
    lines = [_water_line(summary), *_control_lines(summary), *_biomass_lines(summary), *_money_lines(summary)]
    if is_beyond_reach(summary):
        lines.append(("Caution", "this water is beyond the model with still mats; use --mats drifting"))
    return lines


def heading_of(summary: Summary) -> str:
    """Return one line with a run's title, dates and model."""
    model = f"{summary['formulation']} formulation"
    if is_drifting(summary):
        model = f"drifting mats, {model}"
    return f"{summary['title']}: {summary['start']} to {summary['end']} ({counted(summary['days'], 'day')}, {model})"


def describe(summary: Summary) -> str:
    """Return a run's heading and summary lines as plain text. Its warnings are not among them."""
    lines = [f"  {label:<9} {text}" for label, text in summary_lines(summary)]
    return "\n".join([heading_of(summary), *lines])
