"""Weather files as their publishers saved them."""

import pandas as pd
import pytest
import xarray as xr
from helpers import SHARED, needs_shared
from pytest import approx
from weather_files import weather_of

from geohyacinth.common import InputError

pytestmark = needs_shared
FOLDER = SHARED / "data" / "weather"


def test_eleven_years_of_gsod_give_cape_towns_monthly_means():
    weather, notes = weather_of(FOLDER / "gsod_cape_town", start="2027-01-01", days=365)
    expected = {
        "maximum": [28.0, 27.8, 26.9, 24.6, 21.2, 18.4, 18.3, 19.2, 20.0, 23.1, 24.3, 26.8],
        "mean": [21.8, 21.6, 20.2, 17.7, 15.3, 13.0, 12.6, 13.2, 14.4, 16.9, 18.4, 20.8],
        "dew_point": [15.1, 15.1, 14.3, 12.1, 11.1, 8.8, 8.1, 8.6, 8.9, 10.6, 11.7, 13.9],
    }
    for name, means in expected.items():
        assert pd.Series(getattr(weather, name)).groupby(weather.month).mean().tolist() == approx(means, abs=0.05)
    assert "beyond the record" in notes


def test_the_four_days_absent_from_gsod_are_counted():
    assert "either side: 4 days" in weather_of(FOLDER / "gsod_cape_town", start="2007-01-01", days=4018)[1]


def test_nasa_power_gives_every_days_maximum_and_its_elevation():
    path = next(FOLDER.glob("POWER_*.csv"))
    weather, notes = weather_of(path, start="2020-01-01", days=1827, site=(10.1, 33.9))
    assert weather.maximum.tolist() == pd.read_csv(path, skiprows=15).T2M_MAX.tolist()
    assert weather.elevation_m == 54.89
    assert "from the humidity" in notes


def test_a_week_of_open_meteo_serves_january_and_no_more():
    weather, _ = weather_of(FOLDER / "open-meteo.csv", days=31)
    assert (weather.maximum[:3].tolist(), weather.elevation_m) == ([33.6, 33.7, 33.6], 7)
    with pytest.raises(InputError, match="no temperatures for February"):
        weather_of(FOLDER / "open-meteo.csv", days=32)


@pytest.mark.parametrize("choice", [{"site": (-73.9, 45.4)}, {"place": "montreal"}])
def test_era5_by_location_gives_the_nearest_or_the_named_city(choice):
    path = FOLDER / "daily_surface_cancities_1990-1993.nc"
    weather, notes = weather_of(path, start="1990-01-01", days=1461, **choice)
    with xr.open_dataset(path) as data:
        assert weather.maximum == approx(data.tasmax.sel(location="Montréal").to_numpy() - 273.15, abs=1e-4)
    assert "Montréal" in notes
