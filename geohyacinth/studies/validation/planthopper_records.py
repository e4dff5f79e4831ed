"""The records of the planthopper: four seasons on Hartbeespoort, and its failure at Kuilsriver.

Each season starts from its first count. No report says whether the counts include nymphs; they are taken to. Where a
report gives only a month, the date is the 15th. The season's releases are left out, because they are under a
thousandth of the insects that were counted. So are the weevils, which nobody counted.
"""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass

from geohyacinth.common import bundled
from geohyacinth.studies.validation import waters
from geohyacinth.studies.validation.findings import Finding, Random, Record, Sections, cover_on

Span = tuple[float, float]


def planthopper_parameters(feeding: float, crowding: float, idle_damage: float) -> dict[str, float]:
    """Return the ``[parameters]`` that the three fitted figures stand for."""
    return {
        "planthopper_nymph_crowding": crowding,
        **{f"planthopper_{stage}_feeding": feeding for stage in ("nymph", "adult")},
        **{f"planthopper_{stage}_idle_damage": idle_damage for stage in ("nymph", "adult")},
    }


@dataclass(frozen=True)
class Season:
    """One season on Hartbeespoort.

    Attributes:
        name: Its years.
        start: The date of its first count.
        cover_pct: The cover on that date.
        first_count: The least and the most insects per m² that the report allows on that date.
        covers: By later date, the least and the most cover in per cent.
        counts: By later date, the insects per m². "Over 6,000" is taken as 6,000.
        fitted_without: The three figures, as ``python -m benchmarks._fit_planthopper`` fits them to the other seasons.
    """

    name: str
    start: str
    cover_pct: float
    first_count: Span
    covers: dict[str, Span]
    counts: dict[str, float]
    fitted_without: tuple[float, float, float]

    def day(self, date: str) -> int:
        """Return the days from the first count to a date."""
        return (datetime.date.fromisoformat(date) - datetime.date.fromisoformat(self.start)).days

    def sections(self, random: Random) -> Sections:
        """Draw the season's scenario, with the figures that were fitted without it."""
        time = {"start": self.start, "days": max(map(self.day, self.covers))}
        sections = waters.hartbeespoort(time, self.cover_pct, random)
        established = [{"agent": "planthopper", "insects_per_m2": random.uniform(*self.first_count)}]
        return sections | {"established": established, "parameters": planthopper_parameters(*self.fitted_without)}

    def _count(self, date: str) -> Finding:
        day = self.day(date)
        seen = self.counts[date]
        unchanged = sum(self.first_count) / 2
        return Finding(f"insects on day {day}", "per m²", seen, seen, unchanged, lambda run: run.insects_per_m2(day))

    def record(self) -> Record:
        """Return the season as a record."""
        covers = [cover_on(self.day(date), *seen, start=self.cover_pct) for date, seen in self.covers.items()]
        findings = (*covers, *map(self._count, self.counts))
        title = f"Hartbeespoort's planthoppers, {self.name}"
        return Record(f"planthopper-{self.name}", title, "planthopper", self.sections, findings)


def _exactly(covers: dict[str, float]) -> dict[str, Span]:
    return {date: (cover, cover) for date, cover in covers.items()}


SEASONS = (
    Season(
        name="2019-20",
        start="2019-10-15",
        cover_pct=37,
        first_count=(100, 500),
        covers={"2020-03-15": (0, 6)},
        counts={"2020-03-15": 6000},
        fitted_without=(0.000566, 0.00135, 0.998),
    ),
    Season(
        name="2021-22",
        start="2021-11-15",
        cover_pct=20,
        first_count=(109, 109),
        covers=_exactly({"2022-01-15": 37, "2022-02-15": 40, "2022-03-15": 17, "2022-04-06": 13, "2022-04-25": 6}),
        counts={"2022-01-15": 4600},
        fitted_without=(0.000639, 0.00138, 0.849),
    ),
    Season(
        name="2023",
        start="2023-03-15",
        cover_pct=53,
        first_count=(700, 700),
        covers=_exactly({"2023-04-15": 42, "2023-05-15": 18, "2023-06-15": 7, "2023-07-15": 2}),
        counts={"2023-04-15": 2500},
        fitted_without=(0.000533, 0.00123, 0.801),
    ),
    Season(
        name="2023-24",
        start="2024-01-14",
        cover_pct=31,
        first_count=(2522, 2522),
        covers=_exactly({"2024-02-03": 22, "2024-03-04": 15, "2024-04-18": 2}),
        counts={"2024-03-15": 6000, "2024-04-15": 10_000},
        fitted_without=(0.0006, 0.00161, 0.998),
    ),
)


def _kuilsriver(random: Random) -> Sections:
    """About 380,000 planthoppers, taken as 16 equal releases four weeks apart."""
    return {
        "waterbody": {"path": bundled("data") / "kuilsriver" / "water.geojson"},
        "time": {"start": "2015-03-01", "days": 457},
        "climate": {"preset": "cape-town"},
        "wind": waters.wind(random),
        "releases": [
            {"agent": "planthopper", "adults": 380_000 / 16 / 5, "count": 5, "every_days": 28, "end": "2016-05-01"}
        ],
    }


def planthopper_records() -> Iterator[Record]:
    """Yield the four seasons, and Kuilsriver. "Left covered" is taken as 80% at least."""
    for season in SEASONS:
        yield season.record()
    covered = cover_on(457, 80, 100, start=100)
    yield Record("kuilsriver", "Kuilsriver's planthoppers, 0.18 ha", "planthopper", _kuilsriver, (covered,))
