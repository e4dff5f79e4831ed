"""Writing small weather files, and reading them as a run would."""

import datetime
import textwrap

import pandas as pd

from geohyacinth.climate.weather import daily_weather
from geohyacinth.common import WarningLog
from geohyacinth.scenario.sections.climate import ClimateSection
from geohyacinth.scenario.sections.site import TimeSection

CAPE_TOWN = (18.6, -34.0)


def written(folder, text, name="weather.csv"):
    (path := folder / name).write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def weather_of(file, start="2025-01-01", days=2, site=CAPE_TOWN, **keys):
    """The run's weather, and all that the user is told, as one string."""
    notes = WarningLog(quiet=True)
    time = TimeSection(start=datetime.date.fromisoformat(start), days=days)
    return daily_weather(ClimateSection(file=file, **keys), time, site, notes), " ".join(notes)


def daily(first="2025-01-01", **columns):
    days = len(next(iter(columns.values())))
    return pd.DataFrame({"date": pd.date_range(first, periods=days), **columns})
