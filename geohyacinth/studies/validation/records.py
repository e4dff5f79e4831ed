"""What was seen in the field, and the scenario that stands for each record. docs/explanation/field.md has the sources.

Climates are mean daily maxima from January on. Those of Florida, Benin and Louisiana are rough normals for Orlando,
Cotonou and New Orleans, since their records give none. The longest runs are on cells of twice the usual size.
"""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import shapely

from geohyacinth.common import bundled
from geohyacinth.studies.validation import waters
from geohyacinth.studies.validation.trace import Trace

Random = np.random.Generator
Sections = dict[str, Any]

CULIACAN = [28, 30, 31, 34, 36, 36, 36, 35, 35, 35, 32, 29]
PRETORIA = [29, 28, 27, 24, 22, 19, 20, 22, 26, 27, 27, 28]
SACRAMENTO = [12, 16, 19, 22, 27, 31, 34, 33, 31, 26, 18, 12]
ORLANDO = [22, 24, 26, 29, 31, 33, 33, 33, 32, 29, 26, 23]
COTONOU = [31, 32, 32, 32, 31, 29, 28, 28, 28, 30, 31, 31]
NEW_ORLEANS = [17, 19, 22, 26, 30, 32, 33, 33, 31, 27, 22, 18]

_SINALOA_ADULTS = 22_500
_SIX_YEARS = {"start": "2010-01-01", "days": 2191}
_YEAR = 365


@dataclass(frozen=True)
class Finding:
    """One figure from the field: from ``low`` to ``high``. ``unchanged`` is what "nothing changes" forecasts."""

    what: str
    unit: str
    low: float
    high: float
    unchanged: float
    measure: Callable[[Trace], float]
    cover_days: tuple[int, int] | None = None
    """For a cover, which the figure draws: its first and last day. Negative days count from the end."""


@dataclass(frozen=True)
class Record:
    """``sections`` draws one of the scenarios that fit what is known. ``fitted`` marks those that set the defaults."""

    name: str
    title: str
    sections: Callable[[Random], Sections]
    findings: tuple[Finding, ...]
    fitted: bool = False


def _cover(day: int, seen: float, start: float) -> Finding:
    return Finding(f"cover on day {day:,}", "%", seen, seen, start, lambda run: run.cover_pct[day], (day, day))


def _in_mat(stock: str, unit: str, day: int, seen: float, start: float) -> Finding:
    what = f"{'weed' if stock == 'biomass' else stock} in the mat on day {day:,}"
    return Finding(what, unit, seen, seen, start, lambda run: run.per_m2_of_mat(stock, day))


def _lake(hectares: float, maxima: list[int], time: Sections, adults: float, random: Random) -> Sections:
    return {
        "waterbody": waters.lake(hectares, random),
        "time": time,
        "climate": {"temperature": maxima},
        "wind": waters.wind(random),
        "releases": waters.release(adults, random) if adults else [],
    }


def _sinaloa_share(random: Random) -> float:
    """A quarter of the programme's adults on average, and between 5% and 55% nine times in ten."""
    return _SINALOA_ADULTS * random.beta(2, 6)


def _batamote(random: Random) -> Sections:
    time = {"start": datetime.date(1995, 1, 1) + datetime.timedelta(int(random.integers(59))), "days": 1144}
    weed = {"cover_pct": 95, "biomass": 40.8}
    return _lake(120, CULIACAN, time, _sinaloa_share(random), random) | {"infestation": weed}


def _small_sinaloa(hectares: float, random: Random) -> Sections:
    return _lake(hectares, CULIACAN, {"start": "1995-05-15", "days": 1035}, _sinaloa_share(random), random)


def _hartbeespoort(time: Sections, cover_pct: float, random: Random) -> Sections:
    """The dam is given the most cover that it has been seen to carry."""
    return {
        "waterbody": {"path": bundled("data") / "hartbeespoort" / "water.geojson"},
        "time": time,
        "climate": {"temperature": PRETORIA},
        "wind": waters.wind(random),
        "infestation": {"cover_pct": cover_pct},
        "drift": {"max_cover_pct": 60},
    }


def _summer_of_2022(random: Random) -> Sections:
    days = int(random.integers(14, 45))  # the day in December is not known
    return _hartbeespoort({"start": datetime.date(2023, 1, 14) - datetime.timedelta(days), "days": days}, 5, random)


def _hartbeespoort_weevils(random: Random) -> Sections:
    sections: Sections = _hartbeespoort(_SIX_YEARS, 40, random) | {"releases": waters.release(100_000, random)}
    return sections | {"drift": sections["drift"] | {"cell_size": 80}}


def _established(maxima: list[int], random: Random) -> Sections:
    """Weevils that have been there for decades, as six years after a spring release on a full lake."""
    return _lake(50, maxima, _SIX_YEARS | {"start": "2010-05-01"}, 10_000, random) | {"drift": {"cell_size": 14}}


def _benin(metres_a_second: float, random: Random) -> Sections:
    """45 km of a river 60 m wide and 2 m deep, with a release near its upper end."""
    line = waters.river_line(45_000)
    ends = [waters.placed(shapely.Point(line.coords[end]).buffer(60)) for end in (0, -1)]
    current = {"inflow": ends[0], "outflow": ends[1], "discharge": 120 * metres_a_second, "depth": 2}
    return {
        "waterbody": {"path": waters.placed(line.buffer(30))},
        "time": {"start": "1991-12-01", "days": 730},
        "climate": {"temperature": COTONOU},
        "wind": waters.wind(random),
        "releases": [{"adults": 2000, "points": waters.placed(line.interpolate(1000))}],
        "drift": {"cell_size": 30, "held_strip": 10 if metres_a_second else 0},
    } | ({"current": current} if metres_a_second else {})


def _last_year(what: str, low: float, high: float, start: float, how: Callable[[np.ndarray], Any]) -> Finding:
    return Finding(f"{what} in year 6", "%", low, high, start, lambda run: how(run.cover_pct[-_YEAR:]), (-_YEAR, -1))


def _records() -> Iterator[Record]:
    covers = [_cover(day, seen, 95) for day, seen in ((731, 73), (846, 50), (936, 5), (1144, 2))]
    densities = [_in_mat("biomass", "kg/m²", day, kg, 40.8) for day, kg in ((731, 31.2), (846, 18.3), (1144, 19.3))]
    findings = (*covers, *densities, _in_mat("adults", "per m²", 731, 350, 0))
    yield Record("batamote", "Batamote, 120 ha", _batamote, findings, fitted=True)
    for name, title, hectares in ("hilda", "Hilda", 12), ("arroyo-prieto", "Arroyo Prieto", 42.3):
        sections = partial(_small_sinaloa, hectares)
        yield Record(name, f"{title}, {hectares} ha", sections, (_cover(1035, 1, 100),), fitted=True)

    on_14_january = partial(
        Finding, "cover on 14 January", "%", measure=lambda run: run.cover_pct[-1], cover_days=(-1, -1)
    )
    yield Record("growth-2022", "Hartbeespoort, from December 2022", _summer_of_2022, (on_14_january(43, 43, 5),))
    sections = partial(_hartbeespoort, {"start": "2023-11-22", "days": 53}, 8)
    yield Record("growth-2023", "Hartbeespoort, from November 2023", sections, (on_14_january(31, 31, 8),))
    peak = _last_year("highest cover", 60, 60, 40, np.max)
    yield Record("hartbeespoort", "Hartbeespoort, with weevils", _hartbeespoort_weevils, (peak,))

    # "Poor control" is taken as half of the cover at least, and "hardly changed" as four fifths.
    counts = [
        Finding(f"insects in {month}", "per plant", seen, seen, 0, partial(Trace.insects_per_plant, date=date))
        for month, date, seen in (("June", "2015-06-15", 0.5), ("November", "2015-11-15", 6.2))
    ]
    findings = (_last_year("mean cover", 50, 100, 100, np.mean), *counts)
    yield Record("sacramento", "Sacramento Delta", partial(_established, SACRAMENTO), findings)

    def biomass_left(run: Trace) -> float:
        return float(100 * run.totals["biomass"][-_YEAR:].mean() / run.totals["biomass"][0])

    halved = Finding("mean biomass in year 6", "%", 50, 50, 100, biomass_left)
    findings = (_last_year("mean cover", 80, 100, 100, np.mean), halved)
    yield Record("florida", "Florida", partial(_established, ORLANDO), findings)

    spread = (Finding("furthest adults after two years", "km", 20, 20, 0, lambda run: run.furthest_km),)
    yield Record("benin", "Benin, with no current", partial(_benin, 0), spread)
    yield Record("benin-current", "Benin, at 0.01 m/s (illustrative)", partial(_benin, 0.01), spread)

    def winter_loss(run: Trace) -> float:
        return float(100 * (1 - run.totals["biomass"][-1] / run.totals["biomass"][0]))

    sections = partial(_lake, 50, NEW_ORLEANS, {"start": "2010-12-01", "days": 90}, 0)
    yield Record("louisiana", "Louisiana", sections, (Finding("weed lost over winter", "%", 11, 71, 0, winter_loss),))


RECORDS = {record.name: record for record in _records()}


def member_sections(record: Record, member: int) -> Sections:
    """The same member always has the same outline, wind, release and seed."""
    sections = record.sections(np.random.default_rng([member, *record.name.encode()]))
    return sections | {"drift": sections.get("drift", {}) | {"seed": member}}
