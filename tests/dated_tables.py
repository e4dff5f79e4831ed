"""One table with a column for every reader of dated tables, and those readers."""

import datetime

import numpy as np
import pandas as pd
from helpers import scenario
from input_helpers import observations_of
from weather_files import CAPE_TOWN

from geohyacinth.climate.flow import daily_discharge
from geohyacinth.climate.weather import daily_weather
from geohyacinth.climate.wind import daily_wind
from geohyacinth.common import WarningLog
from geohyacinth.scenario.sections.climate import ClimateSection
from geohyacinth.scenario.sections.current import CurrentSection, DischargeTable
from geohyacinth.scenario.sections.site import TimeSection
from geohyacinth.scenario.sections.wind import WindSection

DAYS = pd.date_range("2026-12-01", periods=24)
VALUES = 20 + np.arange(24) % 7 * 0.5
TIME = TimeSection(start=datetime.date(2026, 12, 1), days=24)


def _weather(path, notes, **keys):
    return daily_weather(ClimateSection(file=path, **keys), TIME, CAPE_TOWN, notes).maximum


def _wind(path, notes, **keys):
    wind = daily_wind(WindSection(file=path, **keys), ClimateSection(temperature=26), TIME, CAPE_TOWN, notes)
    return wind.known[:, 0]


def _discharge(path, notes, **keys):
    return daily_discharge(
        CurrentSection.model_construct(discharge_table=DischargeTable(path=path, **keys)), TIME, notes
    )


def _surveys(path, notes, **keys):
    found, said = observations_of({"path": path, **keys}, scenario(time={"start": TIME.start, "days": TIME.days}))
    notes.extend(said)
    return found.cover


READERS = {
    "weather": (_weather, {"Tmax (°C)": VALUES}),
    "wind": (_wind, {"Wind speed (m/s)": VALUES, "Wind direction": 270}),
    "discharge": (_discharge, {"Flow (m3/s)": VALUES}),
    "surveys": (_surveys, {"cover_pct": VALUES}),
}


def read_with(kind, folder, columns, **keys):
    """What that reader takes from a table with these further columns, and all that it says."""
    read, own = READERS[kind]
    pd.DataFrame({"date": DAYS, **own, **columns}).to_csv(path := folder / "table.csv", index=False)
    return read(path, notes := WarningLog(quiet=True), **keys), " ".join(notes)
