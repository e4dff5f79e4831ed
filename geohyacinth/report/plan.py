"""What is done, and what else happens at the site, in sentences."""

from collections.abc import Iterator, Mapping
from typing import Any

from geohyacinth.biology.agents import prefixed
from geohyacinth.common import area_text, counted, date_text, distance_text, mass_text, money_text
from geohyacinth.report.inputs import file_name
from geohyacinth.storage.result_file import StoredRun
from geohyacinth.storage.variables import stocks_of

Entries = Iterator[tuple[str, str]]


def _releases(result: StoredRun) -> Entries:
    sections, s = result.scenario["releases"], result.summary
    for number in range(1, len(sections) + 1):
        made, text = result.releases[result.releases["programme"] == number], "None was made."
        if len(made):
            first, last = date_text(made["date"].min()), date_text(made["date"].max())
            days = made["date"].nunique()
            when = f"on {first}" if days == 1 else f"on {days:,} days from {first} to {last}"
            text = f"{counted(made['adults'].sum(), 'adult')} at {counted(made['point'].nunique(), 'point')}, {when}."
            if moved := (made["moved_m"] > 0).sum():
                text += f" {counted(moved, 'release')} moved to find weed, by up to {made['moved_m'].max():.0f} m."
        yield f"Releases {number}" if len(sections) > 1 else "Releases", text
    if s["releases_not_made"]:
        yield "Not released", f"{counted(s['releases_not_made'], 'release')} found no weed within reach."
    if sections:
        file = result.scenario["model"].get("species")
        yield "Species", f"{s['species']}, from {file_name(file)}." if file else f"{s['species']}."


def _treatments(result: StoredRun) -> Entries:
    s, sections = result.summary, result.scenario["treatments"]
    for number, (section, figures) in enumerate(zip(sections, s["treatments"], strict=True), 1):
        verb = "Herbicide kills" if section["kind"] == "herbicide" else "Mechanical removal takes"
        text = f"{verb} {100 * section['efficacy']:g}% of the weed in {area_text(figures['area_m2'])}"
        cost = (
            "It has no price" if figures["cost"] is None else f"It costs {money_text(figures['cost'], s['currency'])}"
        )
        yield f"Treatment {number}", f"{text}, on {counted(figures['visits'], 'visit')}. {cost}."
    if "weed_treated_kg" in result.daily:
        weed = mass_text(result.daily["weed_treated_kg"].sum())
        yield "Treated in all", f"{weed} of weed in {area_text(1e4 * s['treated_hectares'])}, over all visits."


def _habitat(name: str, layer: Mapping[str, Any]) -> str:
    what, file = name.replace("_", " "), file_name(layer["path"])
    return f"The {what} is {layer['value']:g} within {file}." if "value" in layer else f"The {what} follows {file}."


def _site(result: StoredRun) -> Entries:
    scenario, totals, s = result.scenario, result.daily.sum(), result.summary
    for flood in scenario["floods"]:
        where = f"within {file_name(flood['area']['path'])}" if "area" in flood else "everywhere"
        text = f"On {date_text(flood['date'])}, {100 * flood['share']:g}% of the weed and insects wash out, {where}."
        yield "Flood", text if s["start"] <= flood["date"] < s["end"] else f"{text} This lies outside the run."
    if seeds := scenario.get("seed_bank"):
        text = f"Seedlings add {seeds['kg_per_m2_day']:g} kg/m² a day to open water within {seeds['shore_strip']:g} m"
        yield "Seed bank", f"{text} of the shore, on days above {seeds['above_temperature']:g} °C."
    for end in scenario["open_ends"]:
        text = f"Each day {100 * end['loss_per_day']:g}% of what lies at it leaves"
        yield "Open end", f"{text}, and {end['inflow_kg_per_m_day']:g} kg of weed comes in for each metre."
    if "weed_lost_kg" in totals:
        left, came = mass_text(totals["weed_lost_kg"]), mass_text(totals["weed_inflow_kg"])
        yield "Left and came in", f"In all, {left} of weed left and {came} came in."
    if frost := scenario.get("frost"):
        yield "Frost", f"A night under {frost['below_temperature']:g} °C kills {100 * frost['share']:g}% of the weed."
    if habitat := scenario.get("habitat"):
        yield "Habitat", " ".join(_habitat(name, layer) for name, layer in habitat.items())
    if flight := scenario.get("flight"):
        flown, lost = totals.get("adults_flown", 0), totals.get("adults_lost_in_flight", 0)
        text = (
            f"On days above {flight['above_temperature']:g} °C, {100 * flight['share_per_day']:g}% of the adults fly, "
            f"in groups of {flight['group_size']:g}, {flight['mean_distance']:,g} m on average. In all, {flown:,.0f} "
            f"flew and {lost:,.0f} came down on land. Flights are random, from seed {flight['seed']}."
        )
        yield "Flight", text


def _drift(result: StoredRun) -> Entries:
    scenario, totals = result.scenario, result.daily.sum()
    if (drift := scenario.get("drift")) is None:
        return
    yield "Wind", f"Mats drift at {100 * drift['windage']:g}% of the wind, which is {result.summary['wind']}."
    if current := scenario.get("current", {}):
        rates = current.get("discharge") or [0]
        if "file" in current:
            yield "Current", f"It follows {file_name(current['file']['path'])}."
        elif "inflow" in current:
            table = current.get("discharge_table")
            size = f"that of {file_name(table['path'])}" if table else f"{sum(rates) / len(rates):.3g} m³/s on average"
            yield "Current", f"The discharge is {size}, in water {current['depth']:g} m deep."
    if "booms" in result.shapes:
        yield "Booms", f"{distance_text(result.shapes['booms'].length)} of boom, which no mat crosses."
    if drift["held_strip"]:
        yield "Banks", f"Mats are held within {drift['held_strip']:g} m of the bank, until a flood."
    for agent in dict.fromkeys(stock.agent for stock in stocks_of(result.summary)):
        adults = prefixed(agent, "adults")
        if not totals[f"{adults}_flown"]:
            continue
        share = scenario["parameters"].get(prefixed(agent, "adult_flight_share"), drift.get("flight_share"))
        metres = scenario["parameters"].get(prefixed(agent, "adult_flight_distance"), drift.get("flight_distance"))
        day = "On a warm day" if result.summary["formulation"] == "field" else "Each day"
        text = f"{day} {100 * share:.2g}% of the {adults.replace('_', ' ')} fly, {metres:,.0f} m on average."
        lost = totals[f"{adults}_lost_in_flight"] / totals[f"{adults}_flown"]
        yield "Flight", f"{text} Of those, {lost:.0%} find no mat."


def _setting(result: StoredRun) -> Entries:
    s, celsius = result.summary, result.daily["temperature"]
    yield "Water", f"{area_text(s['polygon_area_m2'])}, in cells of {s['cell_size_m']:g} m ({s['crs']})."
    yield "Weed at the start", f"{mass_text(s['start_biomass_kg'])}, over {s['start_cover_pct']:.0f}% of the water."
    low, high = f"{celsius.min():.1f}", f"{celsius.max():.1f}"
    yield "Climate", f"Daily maxima of {low} °C throughout." if low == high else f"Daily maxima of {low} to {high} °C."


def entries(result: StoredRun) -> Entries:
    yield from _setting(result)
    yield from _releases(result)
    yield from _treatments(result)
    yield from _site(result)
    yield from _drift(result)
