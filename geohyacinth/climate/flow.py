"""The discharge on each day of a run: typed, or from a gauge's record."""

import numpy as np
import pandas as pd

from geohyacinth.climate.days import by_month
from geohyacinth.climate.weather import months
from geohyacinth.common import InputError, Warn, counted
from geohyacinth.scenario.sections.current import CurrentSection, DischargeTable
from geohyacinth.scenario.sections.site import TimeSection
from geohyacinth.tables.quantities import QUANTITIES
from geohyacinth.tables.series import open_series, read_series


def _without_reverse_flow(days: pd.Series, source: DischargeTable, warn: Warn) -> pd.Series:
    """Take the days on which the water ran backwards, as at a tidal or backwater gauge, as still."""
    backwards = days[days < 0]
    if len(backwards):
        warn(
            "approximate",
            f"{source.label} has a negative discharge on {counted(len(backwards), 'day')}, the first being "
            f"{backwards.index[0]:%Y-%m-%d} ({backwards.iloc[0]:.3g} m³/s). Such reverse flow is taken as still water. "
            f"If the number marks a gap, list it in {source.key('missing')}.",
        )
    return days.clip(lower=0)


def _read_days(source: DischargeTable, warn: Warn) -> tuple[pd.Series, bool]:
    """Read a record's mean discharge by date, in m³/s, and tell whether its years are real."""
    table = open_series(source.path, ["discharge"], source.table_keys(), warn)
    column = table.require(QUANTITIES["discharge"].column_spec(table.keys))
    series = read_series({"discharge": column}, ["discharge"], warn)
    values = pd.Series(dtype=float) if series is None else series.frame()["discharge"].dropna()
    if series is None or values.empty:
        raise InputError(f"{table.label} has no discharge on any date. Check that it is the right file.")
    differing = values.groupby(level=0).nunique() > 1
    # When summer time ends, a record by the hour has one hour twice.
    if differing.mean() > (0.01 if (values.index != values.index.normalize()).any() else 0):
        raise InputError(
            f"{table.label} has different discharges for {differing.idxmax():%Y-%m-%d}. If it holds several gauges, "
            f"pick one with {source.key('where')}, such as \"station = 'A2H083'\". If it has times of day, "
            f"name their column with {source.key('columns.time')}."
        )
    days = values.groupby(values.index.normalize()).mean()
    days = _without_reverse_flow(days if series.times.has_days else by_month(days), source, warn)
    span = f"{days.index[0]:%Y-%m-%d} to {days.index[-1]:%Y-%m-%d}" if series.times.has_years else "a typical year"
    taken = f"discharge from {series.measured['discharge'].account}; dates from {series.times.source}"
    warn("read", f"{table.label}: {taken}, {span}; {days.min():.3g} to {days.max():.3g} m³/s.")
    return days, series.times.has_years


def _recorded_discharge(source: DischargeTable, time: TimeSection, warn: Warn) -> np.ndarray:
    days, has_years = _read_days(source, warn)
    run = pd.date_range(time.start, periods=time.days)
    normals = days.groupby(days.index.month).mean().reindex(run.month)
    lacking = int((~run.isin(days.index) if has_years else normals.isna()).sum())
    if lacking:
        span = f" ({days.index[0]:%Y-%m-%d} to {days.index[-1]:%Y-%m-%d})" if has_years else ""
        warn(
            "filled",
            f"{source.label}{span} has no discharge for {counted(lacking, 'day')} of the run. Gaps are filled from "
            "the dates on either side, and days beyond the record with its monthly means.",
        )
    inside = has_years & (run >= days.index[0]) & (run <= days.index[-1])
    known, wanted = (index.to_numpy("datetime64[D]").astype(int) for index in (days.index, run))
    return np.asarray(np.where(inside, np.interp(wanted, known, days), normals.fillna(days.mean())))


def daily_discharge(section: CurrentSection, time: TimeSection, warn: Warn) -> np.ndarray:
    """Give the m³/s on each day of a run, which are 0 if the section gives none."""
    if section.discharge_table is not None:
        return _recorded_discharge(section.discharge_table, time, warn)
    return np.asarray(np.array(section.discharge or [0.0] * 12)[months(time) % 12])
