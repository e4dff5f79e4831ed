"""What time money buys: the month in which plans of several sizes halve the cover."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any

from geohyacinth.common import counted, money_text, month_text, rounded

_DAYS_A_MONTH = 30.44


def _rough_cost(cost: float, currency: str) -> str:
    return money_text(rounded(cost, 3), currency, decimals=0)


def with_months_gained(rows: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Add ``months_gained`` to some plans, in order of size, against the first whose ``halved_date`` is not None."""
    dates = [row["halved_date"] and datetime.date.fromisoformat(row["halved_date"]) for row in rows]
    first = next(filter(None, dates), None)
    gains = [round((first - date).days / _DAYS_A_MONTH, 1) if first and date else None for date in dates]
    return [{**row, "months_gained": gain} for row, gain in zip(rows, gains, strict=True)]


def time_for_money_rows(summary: Mapping[str, Any]) -> list[list[str]]:
    """Write a summary's ``time_for_money`` as a table, headings first. It is empty if no plan halves the cover."""
    plans = summary.get("time_for_money") or []
    if len(plans) < 2 or not any(plan["halved_date"] for plan in plans):
        return []
    rows = [["Insects", "Cost", "Cover halves", "Months gained"]]
    for plan in plans:
        insects = f"{plan['insects']:,.0f}" + (" (this plan)" if plan["is_recommended"] else "")
        cost = _rough_cost(plan["cost"], summary["currency"]) if plan["cost"] else ""
        date = month_text(plan["halved_date"]) if plan["halved_date"] else "not in this run"
        rows.append([insects, cost, date, "" if plan["months_gained"] is None else f"{plan['months_gained']:z.0f}"])
    is_priced = any(plan["cost"] for plan in plans)
    return rows if is_priced else [[row[0], *row[2:]] for row in rows]


def time_for_money_text(plans: Sequence[Mapping[str, Any]], currency: str) -> list[str]:
    """Say what the largest of these plans gains over the recommended one, or else what the next smaller one loses."""
    dated = [plan for plan in plans if plan["months_gained"] is not None and plan["insects"]]
    best = next((plan for plan in dated if plan["is_recommended"]), None)
    if best is None or len(dated) < 2:
        return []
    other = dated[-2] if best is dated[-1] else dated[-1]
    months = round(other["months_gained"] - best["months_gained"])
    change = f"{counted(abs(months), 'month')} {'sooner' if months > 0 else 'later'}" if months else "at the same time"
    cost = f", for {_rough_cost(other['cost'], currency)}" if other["cost"] else ""
    beyond = "" if other["within_limits"] else " That is beyond your limits."
    return [f"With {other['insects']:,.0f} insects{cost}, the cover would halve {change}.{beyond}"]
