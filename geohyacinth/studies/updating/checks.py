"""How the model did against the surveys: each one beside the runs, and its earlier forecasts of cover."""

from typing import Any

import numpy as np
import pandas as pd

from geohyacinth.scenario.sections.site import TimeSection
from geohyacinth.studies.updating.evidence import COVER, Evidence
from geohyacinth.studies.updating.weighing import Candidates, weighted_quantiles

_UNEXPLAINED = 0.02
"""A survey that is less likely than this among the weighted runs is one that they cannot explain."""
_SHORTEST_LEAD_DAYS = 28
_FORECAST_COLUMNS = ("made_on", "date", "days_ahead", "observed_cover_pct", "forecast_cover_pct", "same_as_now_pct")


def surveys_table(evidence: Evidence, candidates: Candidates, time: TimeSection) -> pd.DataFrame:
    """Return a row for each figure of each survey, beside the range that the weighted runs have on its day."""
    agreement = evidence.agreement(candidates.modelled, candidates.weights)
    rows = []
    for name, series in evidence.series.items():
        for i, day in enumerate(series.day.tolist()):
            low, middle, high = weighted_quantiles(candidates.modelled[name][:, i], candidates.weights, (0.1, 0.5, 0.9))
            rows.append(
                {
                    "date": time.date_of(day).isoformat(),
                    "quantity": name,
                    "observed": float(series.value[i]),
                    "model_q10": float(low),
                    "model_q50": float(middle),
                    "model_q90": float(high),
                    "explained": bool(agreement[name][i] >= _UNEXPLAINED),
                }
            )
    return pd.DataFrame(rows).sort_values("date", kind="stable", ignore_index=True)


def earlier_forecasts(evidence: Evidence, candidates: Candidates, time: TimeSection) -> pd.DataFrame:
    """Return the forecasts of cover that the update would have made from earlier surveys, beside what was then seen.

    Each starts on a day when the runs were brought to the seen cover, and is the median of the runs as the surveys
    until that day weighed them. It looks at least four weeks ahead.
    """
    rows = []
    for (start, cover_then), (end, _) in zip(evidence.restarts, evidence.restarts[1:], strict=False):
        series = evidence.series[COVER]
        weights = candidates.weights_on(start, evidence)
        for i in np.flatnonzero((series.day >= start + _SHORTEST_LEAD_DAYS) & (series.day <= end)):
            day = int(series.day[i])
            forecast = float(weighted_quantiles(candidates.modelled[COVER][:, i], weights, 0.5))
            dates = time.date_of(start).isoformat(), time.date_of(day).isoformat()
            rows.append((*dates, day - start, float(series.value[i]), forecast, cover_then))
    return pd.DataFrame(rows, columns=_FORECAST_COLUMNS)


def forecast_skill(forecasts: pd.DataFrame) -> dict[str, Any] | None:
    """Return the mean misses, in points of cover, of what ``earlier_forecasts`` gave; or None if it gave none."""
    if forecasts.empty:
        return None
    seen = forecasts["observed_cover_pct"]
    return {
        "forecasts": len(forecasts),
        "fewest_days_ahead": int(forecasts["days_ahead"].min()),
        "most_days_ahead": int(forecasts["days_ahead"].max()),
        "miss_points": float((forecasts["forecast_cover_pct"] - seen).abs().mean()),
        "same_as_now_miss_points": float((forecasts["same_as_now_pct"] - seen).abs().mean()),
    }
