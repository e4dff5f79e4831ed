"""What the board's page says, from a study's summary."""

from dataclasses import dataclass, field
from typing import Any

from geohyacinth.common import area_text, counted
from geohyacinth.common.warning_ranks import Rank, rank_of, ranked_in
from geohyacinth.studies.board import verdict
from geohyacinth.studies.board.rounding import Scale, rough_chance, rough_money
from geohyacinth.studies.core.collapse import halving_text, short_range_text
from geohyacinth.studies.core.mats import mats_of
from geohyacinth.studies.core.measures import BREAK_EVEN, MEASURES, Measure
from geohyacinth.studies.core.odds import target_text
from geohyacinth.studies.core.plan_table import BEST, NO_CONTROL, idle_text, shown_name
from geohyacinth.studies.core.time_for_money import time_for_money_rows

Summary = dict[str, Any]
Table = list[list[str]]
"""The first row holds the headings."""


@dataclass
class Wording:
    """The text of a page, in the order in which it stands there.

    Attributes:
        headline: The answer.
        figures: A few values, each with its meaning.
        paragraphs: What follows them.
        table: The plans, or the range of each measure.
        table_note: What the table's figures mean.
        time_for_money: What more insects and money buy, for ``optimise``.
        after_chart: Paragraphs that follow the chart.
        cautions: What could change the answer.
    """

    headline: str
    figures: list[tuple[str, str]] = field(default_factory=list)
    paragraphs: list[str] = field(default_factory=list)
    table: Table = field(default_factory=list)
    table_note: str = ""
    time_for_money: Table = field(default_factory=list)
    after_chart: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def _weed_measures(summary: Summary) -> list[Measure]:
    return [MEASURES[mats_of(summary).usual_measure], MEASURES["final_cover_pct"]]


def _what_varies(summary: Summary) -> str:
    varied = ["how well the insects do"] if summary.get("spread_between_waters") else []
    varied += ["the weather"] if summary["temperature_sd"] or summary["weather_years"] else []
    varied += ["the wind", "the drift of the mats"] if mats_of(summary).by_chance else []
    varied += [counted(len(summary["ranges"]), "uncertain figure") + " of the model"] if summary["ranges"] else []
    return " and ".join(filter(None, [", ".join(varied[:-1]), *varied[-1:]])) or "the flights of the insects"


def _warnings_that_matter(summary: Summary) -> list[str]:
    """Return the study's leading warnings, less those that only say what was assumed."""
    codes = summary.get("warning_codes", {})
    leading = ranked_in(summary).leading
    matter = [text for text in leading if rank_of(codes.get(text, "suspect")) < Rank.ASSUMED]
    return list(dict.fromkeys([*matter, *summary.get("unlike_the_field", [])]))


def _cautions(summary: Summary) -> list[str]:
    cautions = ["These are a model's forecasts. The odds take the model to be right, so the real ones are less sure."]
    if summary.get("spread_between_waters"):
        cautions = ["The odds include how far the model has been off on other waters, but few of those are on record."]
    if summary.get("advice_changes"):
        cautions.append("Under the model's other account of changing temperatures, this advice changes.")
    return cautions + _warnings_that_matter(summary)


def _dates_figure(dates: Summary) -> tuple[str, str]:
    return short_range_text(dates), "when the cover halves, with four chances in five"


def _action(entry: Summary) -> str:
    actions = [f"release {entry['releases']}"] if entry["adults"] else []
    actions += [f"treat the weed on {counted(entry['treatments'], 'visit')}"] if entry["treatments"] else []
    return "; and ".join(actions) or "release nothing"


class _Plans:
    """The plans of ``optimise`` or ``compare``."""

    def __init__(self, summary: Summary) -> None:
        self.summary = summary
        self.currency = summary["currency"]
        self.entries = [entry for entry in summary["outlook"] if entry["plan"] != NO_CONTROL]
        self.idle = next(entry for entry in summary["outlook"] if entry["plan"] == NO_CONTROL)
        self.idle_text = idle_text(summary.get("established", False))
        self.best = self.entries[0]
        self.aimed = summary["target_pct"] is not None
        self.has_dates = bool(summary.get("odds_notes") and summary["draws"])
        self.searched = "objective" in summary and not self.aimed and bool(self.best["adults"])
        judged_by = MEASURES.get(summary.get("rank_by") or summary["objective"])
        self.measures = list(dict.fromkeys(filter(None, [judged_by, *_weed_measures(summary)])))

    def scale(self, measure: Measure) -> Scale:
        medians = [entry["quantiles"][measure.name][1] for entry in self.summary["outlook"]]
        return Scale(measure, self.currency, medians)

    def typical(self, entry: Summary, measure: Measure) -> str:
        return self.scale(measure)(entry["quantiles"][measure.name][1])

    def span(self, entry: Summary, measure: Measure) -> str:
        """Write the range of nine draws in ten. Mats either crash or do not, so the middle draw would mislead."""
        low, _, high = entry["quantiles"][measure.name]
        return self.scale(measure).span(low, high)

    def cost(self, entry: Summary) -> str:
        cost = entry["quantiles"].get("cost")
        return rough_money(cost[1], self.currency, 3) if cost and cost[2] else ""

    def chance(self, entry: Summary) -> str:
        if self.summary["draws"]:
            return rough_chance(entry["chance"], self.summary["draws"])
        return "yes" if entry["chance"] else "no"

    def headline(self) -> str:
        best = self.best
        if self.summary.get("releases_add_little"):
            return "Further releases would add next to nothing: the insects that are there already do as much."
        if self.summary.get("target_reached") is False:
            aim = target_text(self.summary)
            return f"No plan was found that is sure enough to reach {aim}. The nearest: {_action(best)}."
        if self.summary.get("rank_by", BREAK_EVEN.name) != BREAK_EVEN.name and not best["beats_no_control"]:
            return f"None of these plans beats doing nothing, by {self.measures[0].label}. The nearest: {best['plan']}."
        return _sentence(_action(best))

    def figures(self) -> list[tuple[str, str]]:
        best = self.best
        figures = [_dates_figure(best["halved_dates"])] if self.has_dates else []
        if self.aimed:
            what = "chance of reaching" if self.summary["draws"] else "whether it reaches"
            figures.append((self.chance(best), f"{what} {target_text(self.summary)}"))
        for measure in self.measures[: 2 - len(figures)]:
            figures.append(
                (self.span(best, measure), f"{measure.label}; {self.typical(self.idle, measure)} with {self.idle_text}")
            )
        figures.append((self.cost(best), "cost") if self.cost(best) else (f"{best['adults']:,.0f}", "adults in all"))
        water = MEASURES["water_saved_litres"]
        if water.name in best["quantiles"] and water not in self.measures:
            figures.append((self.typical(best, water), water.label))
        return figures

    def how_sure(self) -> str:
        summary = self.summary
        best = self.best
        measure = self.measures[0]
        if not summary["draws"]:
            return "How sure: each plan was run once, in one weather, so there are no odds."
        text = f"How sure: the plan was tested in {summary['draws']:,} fresh draws of {_what_varies(summary)}. "
        if self.aimed:
            likely = f"{100 * best['chance_low']:.0f} to {best['chance_high']:.0%}"
            text += f"It reached the target in {round(best['chance'] * summary['draws']):,}, so its chance is {likely}."
        else:
            text += f"In nine out of ten, its {measure.label} was {self.span(best, measure)}."
        if best["pays"] is not None and best["adults"] + best["treatments"]:
            text += (
                f" The chance that the water saved repays the cost is {rough_chance(best['pays'], summary['draws'])}."
            )
        return text

    def runner_up(self) -> list[str]:
        if len(self.entries) < 2:
            return ["There is no runner-up: no much cheaper plan was found that does nearly as well."] * self.searched
        second = self.entries[1]
        measure = self.measures[0]
        text = f"Runner-up ({second['plan']}): {_action(second)}."
        text += f" It costs {self.cost(second)}, and its" if self.cost(second) else " Its"
        if self.aimed and self.summary["draws"]:
            return [f"{text} chance of reaching the target is {self.chance(second)}."]
        text += f" {measure.label} is {self.span(second, measure)}."
        draws = self.summary["draws"]
        if draws and self.best["adults"] + self.best["treatments"]:
            text += f" The first plan beat it in {round(second['beaten_by_best'] * draws):,} of the {draws:,} draws."
        return [text]

    def table(self) -> Table:
        rows = [["Plan", "Adults", "Cost", *(measure.label.capitalize() for measure in self.measures)]]
        rows[0] += ["Cover halves"] * self.has_dates + ["Reaches the target"] * self.aimed
        for entry in (*self.entries, self.idle):
            spans = [self.span(entry, measure) for measure in self.measures]
            rows.append([shown_name(entry["plan"], self.summary), f"{entry['adults']:,.0f}", self.cost(entry), *spans])
            rows[-1] += [short_range_text(entry["halved_dates"])] if self.has_dates else []
            rows[-1] += [self.chance(entry)] if self.aimed else []
        filled = [column for column in zip(*rows, strict=True) if any(column[1:])]
        return [list(row) for row in zip(*filled, strict=True)]


def of_plans(summary: Summary) -> Wording:
    """Return the page of ``optimise`` or ``compare``."""
    plans = _Plans(summary)
    paragraphs = [*summary.get("odds_notes", []), plans.how_sure(), *plans.runner_up()]
    if plans.best["plan"] != BEST:
        compared = counted(len(summary["plans"]) - 1, "plan")
        paragraphs.insert(0, f"The plan is “{plans.best['plan']}”, of {compared} compared.")
    if summary.get("ties_own_plan"):
        paragraphs.insert(
            0, "The best plan found does no better than the plan that you already have, so you may as well keep that."
        )
    if summary.get("placing_matters") is False:
        paragraphs.append("Where along the shore the points lie makes no clear difference here.")

    cautions = [*summary.get("plan_cautions", []), *_cautions(summary)]
    rows = {row["plan"]: row for row in summary["plans"]}
    unrearable = [entry["plan"] for entry in plans.entries if rows[entry["plan"]]["within_rearing_limit"] is False]
    if unrearable:
        cautions.insert(0, f"More insects than can be reared are needed for: {'; '.join(unrearable)}.")
    note = "Ranges hold nine draws in ten." if summary["draws"] else ""
    if plans.has_dates:
        note = "Ranges of dates hold four draws in five, and the others nine in ten."
    bought = time_for_money_rows(summary)
    return Wording(plans.headline(), plans.figures(), paragraphs, plans.table(), note, bought, cautions=cautions)


def of_ensemble(summary: Summary) -> Wording:
    """Return the page of ``ensemble``."""
    quantiles = summary["quantiles"]
    own = summary.get("own_run")
    count = summary["members"]
    others = (MEASURES[name] for name in ("final_biomass_pct", "water_saved_litres", "net_benefit"))
    shown = [*_weed_measures(summary), *others]
    table = [["", "Low", "Middle", "High", *["The scenario's own run"] * bool(own)]]
    spans = {}
    for measure in (measure for measure in shown if measure.name in quantiles):
        low, middle, high = (quantiles[measure.name][key] for key in ("q05", "q50", "q95"))
        scale = Scale(measure, summary["currency"], [low, high, 100])
        label = measure.label.capitalize()
        table.append([label, *map(scale, [low, middle, high, *([own[measure.name]] if own else [])])])
        spans[measure] = scale.span(low, high)

    headline = f"In nine runs out of ten, weed ends up covering {spans[MEASURES['final_cover_pct']]} of the water."
    figures = [(spans[measure], f"{measure.label} ({measure.unit})") for measure in shown[:2]]
    if summary.get("agents"):
        headline = halving_text(summary["halved_dates"])
        figures[0] = short_range_text(summary["under_10_pct_dates"]), "when the cover falls under 10%"
    if summary.get("target_pct") is not None:
        chance = rough_chance(summary["chance"], count)
        if summary.get("agents"):
            figures.insert(0, (chance, f"chance of reaching {target_text(summary)}"))
        else:
            headline = f"The chance of reaching {target_text(summary)} is {chance}."
    if own and own["cost"]:
        figures.append((rough_money(own["cost"], summary["currency"], 3), "cost"))
    paragraphs = [*summary.get("odds_notes", []), *([f"The plan: {summary['releases']}."] if own else [])]
    paragraphs.append(
        f"How sure: the model was run {count:,} times, each with its own draw of {_what_varies(summary)}."
    )
    note = "Nine runs in ten lie between low and high."
    return Wording(headline, figures, paragraphs, table, note, cautions=_cautions(summary))


def of_update(summary: Summary) -> Wording:
    """Return the page of ``update``."""
    figures = []
    if summary["judged_agent"]:
        insects = f"{summary['judged_agent']}s"
        if summary["chance_of_failure"] < verdict.NEARLY_SURE_TO_FAIL and not verdict.has_halved(summary):
            figures.append((short_range_text(summary["halved_dates"]), f"when the cover halves, if {insects} thrive"))
        figures.append((verdict.chance_text(summary["chance_of_failure"]), f"chance that {insects} fail here"))
    if summary["target_pct"] is not None:
        chance = rough_chance(summary["chance"], summary["members"])
        figures.append((chance, f"chance of reaching {target_text(summary)}"))
    return Wording(
        verdict.headline(summary),
        figures,
        verdict.outlook(summary),
        after_chart=[*verdict.next_survey_text(summary), *verdict.doubts(summary)],
        cautions=[*summary["odds_notes"], *_warnings_that_matter(summary)],
    )


def waters_table(summary: Summary) -> Table:
    """Return a row for each of several separate waters, or no table for a single one."""
    waters = summary.get("waters") or []
    idle = idle_text(summary.get("established", False))
    covers = {"final_cover_pct": "Final cover", "final_cover_without_control_pct": f"With {idle}"}
    covers = {key: heading for key, heading in covers.items() if waters and key in waters[0]}
    rows = [
        [water["water"], area_text(water["area_m2"]), f"{water['points']:,}", f"{water['adults']:,.0f}"]
        + ["" if water[key] is None else f"{water[key]:.0f}%" for key in covers]
        for water in waters
    ]
    return [["Water", "Area", "Points", "Adults", *covers.values()], *rows] if rows else []
