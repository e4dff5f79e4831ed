"""The records of weevils: where they cleared a water, where they failed to, and how they multiply and spread."""

import datetime
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import shapely

from geohyacinth.studies.validation import climates, waters
from geohyacinth.studies.validation.findings import Finding, Random, Record, Sections, cover_on, made_lake
from geohyacinth.studies.validation.trace import Trace

_SINALOA_ADULTS = 22_500
_SEPIK_LAGOONS = 9
_YEAR = 365
_SIX_YEARS = 2191


def _some_day_of(year: int, days: int, random: Random) -> datetime.date:
    """Draw one of the first so many days of a year."""
    return datetime.date(year, 1, 1) + datetime.timedelta(int(random.integers(days)))


def _sinaloa_share(random: Random) -> float:
    """A quarter of the programme's adults on average, and between 5% and 55% nine times in ten."""
    return _SINALOA_ADULTS * random.beta(2, 6)


def _batamote(random: Random) -> Sections:
    time = {"start": _some_day_of(1995, 59, random), "days": 1144}
    weed = {"cover_pct": 95, "biomass": 40.8}
    return made_lake(120, climates.CULIACAN, time, _sinaloa_share(random), random) | {"infestation": weed}


def _small_sinaloa(hectares: float, random: Random) -> Sections:
    time = {"start": "1995-05-15", "days": 1035}
    return made_lake(hectares, climates.CULIACAN, time, _sinaloa_share(random), random)


def _sepik(random: Random) -> Sections:
    """27 km² of full lagoons. Each gets its share of the 450,000 weevils on a day of its own, from 1993 to 1997."""
    lagoons = waters.lagoons(2700, _SEPIK_LAGOONS, random)
    releases = [
        {
            "adults": 450_000 / _SEPIK_LAGOONS / 5,
            "count": 5,
            "access": waters.placed(lagoon),
            "start": _some_day_of(1993, 5 * _YEAR, random),
        }
        for lagoon in lagoons
    ]
    return {
        "waterbody": {"path": waters.placed(shapely.MultiPolygon(lagoons))},
        "time": {"start": "1993-01-01", "days": 2020},
        "climate": climates.SEPIK,
        "wind": waters.wind(random),
        "releases": releases,
    }


def _unknown_dam(year: int, days: int, climate: Sections, cover_pct: float, random: Random) -> Sections:
    """A dam of 10 to 200 ha gets 500 to 10,000 weevils in this year. Its cover then is the most that it carries."""
    time = {"start": _some_day_of(year, _YEAR, random), "days": days}
    hectares = waters.log_uniform(10, 200, random)
    sections = made_lake(hectares, climate, time, waters.log_uniform(500, 10_000, random), random)
    return sections | {"infestation": {"cover_pct": cover_pct}, "drift": {"max_cover_pct": cover_pct}}


def _six_years_on(climate: Sections, random: Random) -> Sections:
    """Weevils that have been there for decades, as six years after a spring release on a full lake."""
    return made_lake(50, climate, {"start": "2010-05-01", "days": _SIX_YEARS}, 10_000, random)


def _hartbeespoort(random: Random) -> Sections:
    sections = waters.hartbeespoort({"start": "2010-01-01", "days": _SIX_YEARS}, 40, random)
    return sections | {"releases": waters.release(100_000, random)}


def _sacramento_in_2015(random: Random) -> Sections:
    """It starts from the 0.5 larvae and adults that were counted on a plant in June, on mats of 70 kg/m²."""
    sections = made_lake(50, climates.SACRAMENTO, {"start": "2015-06-15", "days": 153}, 0, random)
    return sections | {"established": [{"insects_per_m2": 0.5 * 70}]}


def _benin(metres_a_second: float, random: Random) -> Sections:
    """45 km of a river 60 m wide and 2 m deep, with a release near its upper end."""
    line = waters.river_line(45_000)
    ends = [waters.placed(shapely.Point(line.coords[end]).buffer(60)) for end in (0, -1)]
    current = {"inflow": ends[0], "outflow": ends[1], "discharge": 120 * metres_a_second, "depth": 2}
    return {
        "waterbody": {"path": waters.placed(line.buffer(30))},
        "time": {"start": "1991-12-01", "days": 730},
        "climate": climates.BENIN,
        "wind": waters.wind(random),
        "releases": [{"adults": 2000, "points": waters.placed(line.interpolate(1000))}],
        "drift": {"cell_size": 30, "held_strip": 10 if metres_a_second else 0},
    } | ({"current": current} if metres_a_second else {})


def _in_mat(stock: str, unit: str, day: int, seen: float, start: float) -> Finding:
    what = f"{'weed' if stock == 'biomass' else stock} in the mat on day {day:,}"
    return Finding(what, unit, seen, seen, start, lambda run: run.per_m2_of_mat(stock, day))


def _halved(earliest: int, latest: int) -> Finding:
    """The window in which the record puts the halving. It starts on day 0 if the record gives no earlier survey."""
    return Finding("cover halved", "day", earliest, latest, np.inf, Trace.halved_on)


def _last_year(what: str, low: float, high: float, start: float, how: Callable[[np.ndarray], Any]) -> Finding:
    return Finding(f"{what} in year 6", "%", low, high, start, lambda run: how(run.cover_pct[-_YEAR:]), (-_YEAR, -1))


def _biomass_in_last_year(run: Trace) -> float:
    return float(100 * run.totals["biomass"][-_YEAR:].mean() / run.totals["biomass"][0])


def successes() -> Iterator[Record]:
    """Yield the waters that weevils cleared."""
    covers = [cover_on(day, seen, start=95) for day, seen in ((731, 73), (846, 50), (936, 5), (1144, 2))]
    densities = [_in_mat("biomass", "kg/m²", day, kg, 40.8) for day, kg in ((731, 31.2), (846, 18.3), (1144, 19.3))]
    findings = (*covers, _halved(846, 936), *densities, _in_mat("adults", "per m²", 731, 350, 0))
    yield Record("batamote", "Batamote, 120 ha", "success", _batamote, findings, fitted=True)
    for name, title, hectares in ("hilda", "Hilda", 12), ("arroyo-prieto", "Arroyo Prieto", 42.3):
        sections = partial(_small_sinaloa, hectares)
        findings = cover_on(1035, 1, start=100), _halved(0, 1035)
        yield Record(name, f"{title}, {hectares} ha", "success", sections, findings, fitted=True)

    findings = cover_on(2020, 26, start=100), _halved(0, 2020)
    yield Record("sepik", "Sepik lagoons, 27 km²", "success", _sepik, findings)

    load = Finding("adults on day 1,461", "per plant", 3.5, 3.5, 0, lambda run: run.adults_per_plant(1461))
    findings = cover_on(1461, 10, 15, start=50), cover_on(_SIX_YEARS, 4, 8, start=50), _halved(0, 1461), load
    sections = partial(_unknown_dam, 1974, _SIX_YEARS, climates.LOS_SAUCES, 50)
    yield Record("los-sauces", "Los Sauces", "success", sections, findings)

    findings = cover_on(3652, 10, start=95), _halved(0, 3652)
    sections = partial(_unknown_dam, 1990, 3652, climates.NEW_YEARS_DAM, 95)
    yield Record("new-years-dam", "New Year's Dam", "success", sections, findings)


def failures() -> Iterator[Record]:
    """Yield the waters that kept their weed. "Poor control" is taken as half of the cover, "hardly less" as 80%."""
    peak = _last_year("highest cover", 60, 60, 40, np.max)
    mean = _last_year("mean cover", 30, 60, 40, np.mean)
    yield Record("hartbeespoort", "Hartbeespoort, with weevils", "failure", _hartbeespoort, (peak, mean))

    poor_control = _last_year("mean cover", 50, 100, 100, np.mean)
    sections = partial(_six_years_on, climates.SACRAMENTO)
    yield Record("sacramento", "Sacramento Delta", "failure", sections, (poor_control,))

    hardly_less = _last_year("mean cover", 80, 100, 100, np.mean)
    halved = Finding("mean biomass in year 6", "%", 50, 50, 100, _biomass_in_last_year)
    yield Record("florida", "Florida", "failure", partial(_six_years_on, climates.FLORIDA), (hardly_less, halved))

    sections = partial(_six_years_on, climates.SEPIK)
    yield Record("west-java", "West Java, in the Sepik's climate", "failure", sections, (hardly_less,))


def checks() -> Iterator[Record]:
    """Yield the records of how fast weevils multiply and spread."""
    load = Finding("larvae and adults in November", "per plant", 6.2, 6.2, 0.5, lambda run: run.insects_per_plant(-1))
    yield Record("sacramento-2015", "Sacramento Delta, from June 2015", "check", _sacramento_in_2015, (load,))

    spread = (Finding("furthest adults after two years", "km", 20, 20, 0, lambda run: run.furthest_km),)
    yield Record("benin", "Benin, with no current", "check", partial(_benin, 0), spread)
    yield Record("benin-current", "Benin, at 0.01 m/s (illustrative)", "check", partial(_benin, 0.01), spread)
