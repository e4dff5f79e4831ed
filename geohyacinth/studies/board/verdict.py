"""What an update says, in words, from its summary. The terminal and the board's page say the same."""

from collections.abc import Mapping
from typing import Any

from geohyacinth.biology.species_file import WEEVIL
from geohyacinth.common import counted, date_text, listing, month_text
from geohyacinth.studies.core.collapse import halving_text, short_range_text
from geohyacinth.studies.core.spread import FAILED, THRIVED

Summary = Mapping[str, Any]

ON_TRACK = "on track"
BEHIND = "behind"
TOO_EARLY = "too early to tell"
NO_AGENT = "no agent"
_SURE = 0.8
"""A verdict needs this chance."""
NEARLY_SURE_TO_FAIL = 0.95
"""From this chance of failure on, no date is given for the case that the insects thrive."""


def verdict_of(chance_behind: float) -> str:
    """Return the verdict, given the chance that the insects fail or do worse than on nine thriving waters in ten."""
    if chance_behind >= _SURE:
        return BEHIND
    return ON_TRACK if chance_behind <= 1 - _SURE else TOO_EARLY


def chance_text(chance: float) -> str:
    """Write a chance to the nearest 5%, and never as certain or impossible."""
    if chance < 0.05:
        return "under 5%"
    return "over 95%" if chance > 0.95 else f"about {5 * round(20 * chance)}%"


def has_halved(summary: Summary) -> bool:
    """Tell whether the latest cover that was seen is under half of the highest."""
    return bool(summary["seen_halved"])


def headline(summary: Summary) -> str:
    """Say whether the programme is on track, and say so at once if the model fails to explain most of the surveys."""
    if len(summary["unexplained"]) > summary["surveys"] / 2:
        return f"{_answer(summary)} But most of the surveys do not fit the model, so do not rely on its dates."
    return _answer(summary)


def _answer(summary: Summary) -> str:
    insects = f"{summary['judged_agent']}s"
    if summary["verdict"] == NO_AGENT:
        return "This water has no insects to judge, so the forecast is of the weed alone."
    if summary["verdict"] == ON_TRACK:
        return f"On track: the surveys show the {insects} doing well enough to bring the weed down."
    if summary["verdict"] == BEHIND:
        return f"Behind: the {insects} are doing worse than on nine in ten of the waters where they thrive."
    return f"Too early to tell: the surveys would look like this whether the {insects} thrive or lag."


def outlook(summary: Summary) -> list[str]:
    """Say when the collapse is now expected, and the chance that the insects fail."""
    sentences = []
    if summary["latest_cover_pct"] is not None:
        seen_on = date_text(summary["latest_cover_date"])
        halved = ", which is under half of the most that it has had" if has_halved(summary) else ""
        sentences.append(f"The forecast starts from the {summary['latest_cover_pct']:.0f}% cover of {seen_on}{halved}.")
    if summary["verdict"] == NO_AGENT:
        return sentences
    if has_halved(summary) and summary["judged_agent"] == WEEVIL:
        sentences.append("The model may clear the water wholly, but real waters have kept 1 to 15% after a collapse.")
    insects = f"{summary['judged_agent']}s"
    if not has_halved(summary):
        when = halving_text(summary["halved_dates"])
        if summary["chance_of_failure"] < NEARLY_SURE_TO_FAIL:
            when = f"If the {insects} thrive, {when[0].lower()}{when[1:]}"
        sentences.append(
            f"{when} Before the surveys the range was: {short_range_text(summary['halved_dates_before'])}."
        )
    sentences.append(
        f"The chance that this is a water where {insects} fail is {chance_text(summary['chance_of_failure'])}. Before "
        f"the surveys it was {FAILED / (FAILED + THRIVED):.0%}: weevils failed on {FAILED} of the {FAILED + THRIVED} "
        "waters on record."
    )
    return sentences


def next_survey_text(summary: Summary) -> list[str]:
    """Say when to count next, on how many plants, and what that should find."""
    survey = summary["next_survey"]
    if survey is None:
        return []
    month = month_text(survey["date"])
    found = f"{survey['fewest']:,} to {survey['most']:,}" if survey["most"] else "no"
    text = (
        f"Next survey: in {month}, count the adult {survey['agent']}s on {survey['plants']} plants from all over the "
        "water, and note the cover."
    )
    if summary["chance_of_failure"] >= NEARLY_SURE_TO_FAIL:
        return [f"{text} Expect {found} adults in all. Many more would show that they are multiplying after all."]
    text += f" If they thrive, expect {found} adults in all."
    if not survey["fewest"]:
        text += " They may still be too few to find, so finding none would not mean failure."
    return [text]


def doubts(summary: Summary) -> list[str]:
    """Say how the earlier forecasts did, and where the model and the surveys disagree."""
    sentences = []
    skill = summary["earlier_forecasts"]
    if skill is not None:
        leads = dict.fromkeys((skill["fewest_days_ahead"], skill["most_days_ahead"]))
        text = (
            f"Made from the earlier surveys alone, {counted(skill['forecasts'], 'forecast')} of the cover "
            f"{' to '.join(map(str, leads))} days ahead missed by {counted(round(skill['miss_points']), 'point')} on "
            "average. "
            f'"Same as now" missed by {skill["same_as_now_miss_points"]:.0f}.'
        )
        if skill["miss_points"] > skill["same_as_now_miss_points"] + 1:
            text += " So for the next months, the latest cover is the better guide."
        sentences.append(text)
    if summary["unexplained"]:
        dates = listing(dict.fromkeys(date_text(row["date"]) for row in summary["unexplained"]), 4)
        sentences.append(
            f"No draw of the model explains {len(summary['unexplained'])} of the {summary['surveys']} figures "
            f"seen ({dates}), so trust this forecast less. Look for a slip in them, for counts made only beside a "
            "release point, or for what the scenario lacks: spraying, harvests, floods, or insects that were there "
            "already."
        )
    if summary["few_members"]:
        sentences.append(
            "Very few runs match these surveys. They were given less say, so that about "
            f"{summary['effective_members']:.0f} runs carry the forecast. More members would sharpen it."
        )
    return sentences
