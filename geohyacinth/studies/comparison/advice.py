"""What a comparison found, in words."""

import pandas as pd

from geohyacinth.common import decimals_for
from geohyacinth.studies.core.measures import BREAK_EVEN
from geohyacinth.studies.core.odds import odds_text
from geohyacinth.studies.core.outlook import Outlook
from geohyacinth.studies.core.plan_table import NO_CONTROL, idle_text


def advise(table: pd.DataFrame, outlook: Outlook, pair: tuple[int, int] | None, currency: str) -> list[str]:
    """Say which plan is best, and how sure that is.

    Args:
        table: The plans in order, after no control.
        outlook: The leading plans' fresh draws.
        pair: Where the best integrated plan and its releases alone stand in the table's index, if there is such a plan.
        currency: The label of money.
    """
    measure = outlook.measure
    decimals = decimals_for(table["mean_biomass_pct"])
    idle = idle_text(bool(outlook.jobs[NO_CONTROL].scenario.established))

    def figure(row: pd.Series, column: str = measure.name) -> str:
        if measure is BREAK_EVEN:
            return "none" if pd.isna(row[column]) else f"{currency}{row[column]:.4f}"
        return measure.text(row[column], decimals, currency)

    none = table.iloc[0]
    best = table.iloc[1]
    advice = [f'The best plan by {measure.label} is "{best["plan"]}": {figure(best, "expected")}']
    advice[0] += "." if measure is BREAK_EVEN else f", against {figure(none, 'expected')} with {idle}."
    if measure.loss(best["expected"]) >= measure.loss(none["expected"]):
        advice[0] += " So by this measure no plan is better than doing nothing."
    if not outlook.exact:
        advice[0] += (
            f" These are means of {outlook.draws:,} fresh draws; in nine of ten it gives "
            f"{figure(best, 'expected_low')} to {figure(best, 'expected_high')}."
        )
        second = table["plan"].iloc[2] if len(table) > 2 else None
        if second in outlook.runs:
            advice[0] += f' It beats "{second}" in {(outlook.gains(best["plan"], second) > 0).sum():,} of them.'
    if outlook.target is not None:
        advice[0] += f" It reaches {outlook.target} {odds_text(dict(best), outlook.draws)}."
    if best["within_rearing_limit"] is False:
        fitting = table[1:][table["within_rearing_limit"][1:].astype(bool)]
        advice.append(
            f'It needs more insects than can be reared. The best within the limit is "{fitting["plan"].iloc[0]}": '
            f"{figure(fitting.iloc[0])}."
            if len(fitting)
            else "Every plan needs more insects than can be reared."
        )
    if pair is not None:
        together = table.loc[pair[0]]
        alone = table.loc[pair[1]]
        advice.append(
            f'The best integrated plan, "{together["plan"]}", gives {figure(together)}; '
            f'its releases alone ("{alone["plan"]}") give {figure(alone)}.'
        )
    if best["plan"] in outlook.runs:
        if outlook.adds_little(best["plan"], NO_CONTROL):
            advice.append("Even this plan adds next to nothing: the insects that are there already do as much.")
        advice[:0] = outlook.dates_text(best["plan"], f'With "{best["plan"]}"')
    return advice + outlook.notes()
