"""The phrases that the summary, the report and the pictures share, so that all word a run alike.

Each function takes a run's ``summary``, of this version or of an earlier one.
"""

import datetime
from collections.abc import Callable, Mapping
from typing import Any

from geohyacinth.analysis.milestones import SEASON_DAYS
from geohyacinth.biology.species_file import WEEVIL
from geohyacinth.common import counted, date_text, large_number_text, listing, mass_text, money_text, rounded
from geohyacinth.storage.variables import stocks_of

Summary = Mapping[str, Any]

_DAYS_IN_MONTH = 365.25 / 12


def has_control(summary: Summary) -> bool:
    """Say whether the run has releases or treatments, and so differs from the run without control."""
    return bool(summary["release_points"] or summary["treated_hectares"])


def is_drifting(summary: Summary) -> bool:
    """Say whether the mats drift. Such a run is one random draw, so its figures are rounded and cover leads them."""
    return summary.get("mats") == "drifting"  # older results lack the key


def agents_of(summary: Summary) -> list[str]:
    """Return the names of the agents that the result holds stocks of."""
    return list(dict.fromkeys(stock.agent for stock in stocks_of(summary)))


def names_its_agents(summary: Summary) -> bool:
    """Say whether a label must name its agent. In a run with the weevil alone, "adults" is clear enough."""
    return agents_of(summary) != [WEEVIL]


def agent_text(agent: str) -> str:
    """Return an agent's name as words."""
    return agent.replace("_", " ")


def established_text(summary: Summary) -> str:
    """Name the agents that are there on day 0, as in "the weevil and the planthopper". With none, return ""."""
    agents = summary.get("agents", ())
    return " and ".join(f"the {agent_text(agent['name'])}" for agent in agents if agent["established"])


def baseline_text(summary: Summary) -> str:
    """Name the run that the plan is set against, as in "without control" or "without further releases"."""
    is_treated = bool(summary["treated_hectares"])
    if established_text(summary):
        return "without further releases or treatments" if is_treated else "without further releases"
    agents = agents_of(summary)
    if summary["release_points"] and not is_treated and len(agents) == 1 and names_its_agents(summary):
        return f"without the {agent_text(agents[0])}"
    return "without control"


def adults_text(summary: Summary, count: float, agent: str) -> str:
    """Count some adults of one agent, as in "500 adults" or "4,000 planthopper adults"."""
    return counted(count, f"{agent_text(agent)} adult" if names_its_agents(summary) else "adult")


def released_text(summary: Summary) -> str:
    """Count all the adults that were released, agent by agent."""
    released = [agent for agent in summary.get("agents", ()) if agent["adults_released"]]
    counts = [adults_text(summary, agent["adults_released"], agent["name"]) for agent in released]
    return " and ".join(counts) or counted(summary["adults_released"], "adult")


def points_text(summary: Summary) -> str:
    """Count the points that had a release, as in "6 points" or "4 of the 6 points"."""
    used = summary.get("release_points_used", summary["release_points"])
    planned = counted(summary["release_points"], "point")
    return planned if used == summary["release_points"] else f"{used:,} of the {planned}"


def percent_text(summary: Summary) -> Callable[[float], str]:
    """Return the function that writes this run's percentages.

    They are whole numbers, unless that would hide the plan's effect on still mats, where a real effect on a big lake
    is a small share of it. One draw of drifting mats cannot resolve so small an effect.
    """
    effect = abs(summary["mean_biomass_without_control_pct"] - summary["mean_biomass_pct"])
    needs_decimals = 0 < effect < 1 and not is_drifting(summary)
    return "{:,.2f}%".format if needs_decimals else "{:,.0f}%".format


def rough_mass_text(kg: float) -> str:
    """Write a mass of weed to two significant digits, as in "650,000 tonnes"."""
    kg = rounded(kg)
    if kg < 1:
        return "next to nothing"
    return mass_text(kg) if kg <= 1000 else f"{kg / 1000:,.10g} tonnes"


def rough_litres_text(litres: float) -> str:
    """Write a volume to two significant digits, as in "5.5 billion litres"."""
    return f"{large_number_text(rounded(litres), ',g', 'z,.0f')} litres"


def worth_text(summary: Summary, amount: float) -> str:
    """Write an amount of money that rests on the water saved. From one draw, it is given to two digits."""
    if is_drifting(summary):
        return f"about {money_text(rounded(amount), summary['currency'], decimals=0)}"
    return money_text(amount, summary["currency"])


def _days_between(first: str, last: str) -> int:
    return (datetime.date.fromisoformat(last) - datetime.date.fromisoformat(first)).days


def elapsed_text(summary: Summary, date: str) -> str:
    """Say how long after the run's start an ISO date is, as in "2 years and 4 months"."""
    days = _days_between(summary["start"], date)
    if days < 2 * _DAYS_IN_MONTH:
        return counted(days, "day")
    years, months = divmod(round(days / _DAYS_IN_MONTH), 12)
    parts = [counted(number, unit) for number, unit in ((years, "year"), (months, "month")) if number]
    return " and ".join(parts)


def halving_text(summary: Summary) -> str:
    """Say when the cover falls under half of its highest, for a season. Results before version 0.3 give ""."""
    if "cover_halved_date" not in summary:
        return ""
    date = summary["cover_halved_date"]
    if date is None:
        return "never stays under half of its highest for a season"
    return f"halves on {date_text(date)}, after {elapsed_text(summary, date)}"


def is_fall_cut_short(summary: Summary) -> bool:
    """Say whether the run ends before the cover has been under 10% for a whole season."""
    fall = summary["cover_under_10_pct_date"]
    return fall is not None and _days_between(fall, summary["end"]) + 1 < SEASON_DAYS


def cover_mark_text(summary: Summary) -> str:
    """Say, as a phrase, when the cover falls under 10% for a season, and whether it dips or comes back."""
    fall = summary["cover_under_10_pct_date"]
    dip = summary.get("cover_dip_under_10_pct_date")
    back = summary.get("cover_back_over_10_pct_date")
    if fall is None:
        return f"dips under 10% on {date_text(dip)}, but not for a season" if dip else "does not fall under 10%"
    if fall == summary["start"] and not back and summary["start_cover_pct"] < 10:
        return "stays under 10%"
    if "cover_dip_under_10_pct_date" not in summary:  # version 0.2 counted a dip as a fall
        return f"first falls under 10% on {date_text(fall)}"
    text = f"falls under 10% on {date_text(fall)}"
    if dip:
        text += f", after a dip on {date_text(dip)}"
    if back:
        return f"{text}, and is back over it on {date_text(back)}"
    if is_fall_cut_short(summary):
        return f"{text}, less than a season before the run ends"
    return f"{text}, and stays there"


def gain_text(summary: Summary) -> str:
    """Say what the plan adds to insects that are there already, as a phrase such as "12 points less cover…"."""
    points = summary["mean_cover_without_control_pct"] - summary["mean_cover_pct"]
    gains = []
    if abs(points) >= 1:
        gains.append(f"{counted(round(abs(points)), 'point')} {'less' if points > 0 else 'more'} cover on average")
    less_weed = 1 - summary["mean_biomass_pct"] / summary["mean_biomass_without_control_pct"]
    if abs(less_weed) >= 0.01:
        gains.append(f"{abs(less_weed):.0%} {'less' if less_weed > 0 else 'more'} weed by weight")
    halved = summary["cover_halved_date"]
    halved_anyway = summary["cover_halved_without_control_date"]
    if halved and not halved_anyway:
        gains.append("a halving of the cover that would not come otherwise")
    elif halved and _days_between(halved, halved_anyway) >= _DAYS_IN_MONTH:
        months = round(_days_between(halved, halved_anyway) / _DAYS_IN_MONTH)
        gains.append(f"a halving of the cover {counted(months, 'month')} sooner")
    if len(gains) < 2:
        return gains[0] if gains else "next to nothing"
    return f"{listing(gains[:-1])} and {gains[-1]}"


def footnote_text(summary: Summary, *, has_maps: bool = True) -> str:
    """Return the cautions that a picture must carry, since it may be passed on without its report."""
    codes = summary.get("warning_codes", {})
    cautions = [sentence for sentence, code in codes.items() if code == "provisional"]
    if is_drifting(summary):
        chance = ": where the mats lie on a given day is mostly chance" if has_maps else " of wind and chance"
        cautions.insert(0, f"This is one draw{chance}.")
    return " ".join(cautions)
