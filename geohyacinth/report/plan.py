"""What is done, and what else happens at the site, in sentences."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from geohyacinth.analysis.phrases import adults_text, agent_text, agents_of, names_its_agents
from geohyacinth.biology.agents import agent_name, prefixed
from geohyacinth.common import area_text, counted, date_text, distance_text, mass_text, money_text
from geohyacinth.report.inputs import file_name
from geohyacinth.storage.result_file import StoredRun

Entries = Iterator[tuple[str, str]]
"""Each entry is a heading and its text."""

_LOADS = {
    "adults_per_plant": "adults for each plant",
    "adults_per_m2": "adults on each m² of mat",
    "insects_per_m2": "insects on each m² of mat",
}
"""The keys that count an established agent, and what each counts."""


def _setting(result: StoredRun) -> Entries:
    summary = result.summary
    cells = f"in cells of {summary['cell_size_m']:g} m ({summary['crs']})"
    yield "Water", f"{area_text(summary['polygon_area_m2'])}, {cells}."
    share = f"{summary['start_cover_pct']:.0f}% of the water"
    yield "Weed at the start", f"{mass_text(summary['start_biomass_kg'])}, over {share}."
    low = f"{result.daily['temperature'].min():.1f}"
    high = f"{result.daily['temperature'].max():.1f}"
    yield "Climate", f"Daily maxima of {low} °C throughout." if low == high else f"Daily maxima of {low} to {high} °C."


def _established(result: StoredRun) -> Entries:
    for section in result.scenario.get("established", ()):
        agent = agent_text(agent_name(Path(file_name(section["agent"]))))
        load = next(f"{section[key]:g} {words}" for key, words in _LOADS.items() if key in section)
        where = f"within {file_name(section['area']['path'])}" if "area" in section else "on all the mats"
        yield "Already there", f"The {agent}, with its young, at {load}, {where}."


def _programme_text(result: StoredRun, number: int) -> str:
    """Describe the releases that were made under one ``[[releases]]``, counted from 1."""
    made = result.releases[result.releases["programme"] == number]
    if made.empty:
        return "None was made."
    first = date_text(made["date"].min())
    days = made["date"].nunique()
    when = f"on {first}" if days == 1 else f"on {days:,} days from {first} to {date_text(made['date'].max())}"
    adults = adults_text(result.summary, made["adults"].sum(), made["agent"].iloc[0])
    text = f"{adults} at {counted(made['point'].nunique(), 'point')}, {when}."
    moved = (made["moved_m"] > 0).sum()
    if moved:
        text += f" {counted(moved, 'release')} moved to find weed, by up to {made['moved_m'].max():,.0f} m."
    return text


def _releases(result: StoredRun) -> Entries:
    count = len(result.scenario["releases"])
    for number in range(1, count + 1):
        yield f"Releases {number}" if count > 1 else "Releases", _programme_text(result, number)
    not_made = result.summary["releases_not_made"]
    if not_made:
        yield "Not released", f"{counted(not_made, 'release')} found no weed within reach."


def _species(result: StoredRun) -> Entries:
    summary = result.summary
    if not (result.scenario["releases"] or result.scenario.get("established")):
        return
    if names_its_agents(summary):
        named = [f"The {agent_text(agent['name'])} is {agent['species']}." for agent in summary["agents"]]
        yield "Species", " ".join(named)
        return
    species = summary["agents"][0]["species"] if "agents" in summary else summary["species"]
    file = result.scenario["model"].get("species")
    yield "Species", f"{species}, from {file_name(file)}." if file else f"{species}."


def _treatments(result: StoredRun) -> Entries:
    summary = result.summary
    for number, (section, figures) in enumerate(zip(result.scenario["treatments"], summary["treatments"], strict=True)):
        verb = "Herbicide kills" if section["kind"] == "herbicide" else "Mechanical removal takes"
        text = f"{verb} {100 * section['efficacy']:g}% of the weed in {area_text(figures['area_m2'])}"
        cost = figures["cost"]
        price = "It has no price" if cost is None else f"It costs {money_text(cost, summary['currency'])}"
        yield f"Treatment {number + 1}", f"{text}, on {counted(figures['visits'], 'visit')}. {price}."
    if "weed_treated_kg" in result.daily:
        weed = mass_text(result.daily["weed_treated_kg"].sum())
        yield "Treated in all", f"{weed} of weed in {area_text(1e4 * summary['treated_hectares'])}, over all visits."


def _habitat_text(name: str, layer: Mapping[str, Any]) -> str:
    what = name.replace("_", " ")
    file = file_name(layer["path"])
    return f"The {what} is {layer['value']:g} within {file}." if "value" in layer else f"The {what} follows {file}."


def _site(result: StoredRun) -> Entries:
    scenario = result.scenario
    totals = result.daily.sum()
    for flood in scenario["floods"]:
        where = f"within {file_name(flood['area']['path'])}" if "area" in flood else "everywhere"
        text = f"On {date_text(flood['date'])}, {100 * flood['share']:g}% of the weed and insects wash out, {where}."
        is_in_run = result.summary["start"] <= flood["date"] < result.summary["end"]
        yield "Flood", text if is_in_run else f"{text} This lies outside the run."
    if "seed_bank" in scenario:
        seeds = scenario["seed_bank"]
        text = f"Seedlings add {seeds['kg_per_m2_day']:g} kg/m² a day to open water within {seeds['shore_strip']:g} m"
        yield "Seed bank", f"{text} of the shore, on days above {seeds['above_temperature']:g} °C."
    for end in scenario["open_ends"]:
        text = f"Each day {100 * end['loss_per_day']:g}% of what lies at it leaves"
        yield "Open end", f"{text}, and {end['inflow_kg_per_m_day']:g} kg of weed comes in for each metre."
    if "weed_lost_kg" in totals:
        left = mass_text(totals["weed_lost_kg"])
        yield "Left and came in", f"In all, {left} of weed left and {mass_text(totals['weed_inflow_kg'])} came in."
    if "frost" in scenario:
        frost = scenario["frost"]
        yield "Frost", f"A night under {frost['below_temperature']:g} °C kills {100 * frost['share']:g}% of the weed."
    if scenario.get("habitat"):
        yield "Habitat", " ".join(_habitat_text(name, layer) for name, layer in scenario["habitat"].items())
    if "flight" in scenario:
        flight = scenario["flight"]
        flown = totals.get("adults_flown", 0)
        lost = totals.get("adults_lost_in_flight", 0)
        text = (
            f"On days above {flight['above_temperature']:g} °C, {100 * flight['share_per_day']:g}% of the adults fly, "
            f"in groups of {flight['group_size']:g}, {flight['mean_distance']:,g} m on average. In all, {flown:,.0f} "
            f"flew and {lost:,.0f} came down on land. Flights are random, from seed {flight['seed']}."
        )
        yield "Flight", text


def _current(current: Mapping[str, Any]) -> Entries:
    if "file" in current:
        yield "Current", f"It follows {file_name(current['file']['path'])}."
    elif "inflow" in current:
        rates = current.get("discharge") or [0]
        table = current.get("discharge_table")
        size = f"that of {file_name(table['path'])}" if table else f"{sum(rates) / len(rates):.3g} m³/s on average"
        yield "Current", f"The discharge is {size}, in water {current['depth']:g} m deep."


def _flights(result: StoredRun) -> Entries:
    """Describe each agent's flights among drifting mats. The cohort formulation has their figures under [drift]."""
    parameters = result.scenario["parameters"]
    drift = result.scenario["drift"]
    day = "On a warm day" if result.summary["formulation"] == "field" else "Each day"
    for agent in agents_of(result.summary):
        adults = prefixed(agent, "adults")
        flown = result.daily[f"{adults}_flown"].sum()
        share = parameters.get(prefixed(agent, "adult_flight_share"), drift.get("flight_share"))
        if not (flown and share):
            continue
        metres = parameters.get(prefixed(agent, "adult_flight_distance"), drift.get("flight_distance"))
        who = f"{agent_text(agent)} adults" if names_its_agents(result.summary) else "adults"
        lost = result.daily[f"{adults}_lost_in_flight"].sum() / flown
        text = f"{day} {100 * share:.2g}% of the {who} fly, {metres:,.0f} m on average"
        yield "Flight", f"{text}, and {lost:.0%} of those find no mat."


def _drift(result: StoredRun) -> Entries:
    drift = result.scenario.get("drift")
    if drift is None:
        return
    yield "Wind", f"Mats drift at {100 * drift['windage']:g}% of the wind, which is {result.summary['wind']}."
    yield from _current(result.scenario.get("current", {}))
    if "booms" in result.shapes:
        yield "Booms", f"{distance_text(result.shapes['booms'].length)} of boom, which no mat crosses."
    if drift["held_strip"]:
        yield "Banks", f"Mats are held within {drift['held_strip']:g} m of the bank, until a flood."
    if drift.get("max_cover_pct", 100) < 100:
        yield "Most cover", f"Mats stop spreading once they cover {drift['max_cover_pct']:g}% of the water."
    yield from _flights(result)


def entries(result: StoredRun) -> Entries:
    """Yield the headings and texts of the report's list of what went into a run."""
    for part in (_setting, _established, _releases, _species, _treatments, _site, _drift):
        yield from part(result)
