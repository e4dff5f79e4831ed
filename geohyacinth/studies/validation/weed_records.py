"""The records of the weed by itself: how fast it covers a water, and what a winter takes."""

from collections.abc import Iterator
from functools import partial

from geohyacinth.studies.validation import climates, waters
from geohyacinth.studies.validation.findings import Finding, Random, Record, Sections, cover_on, made_lake
from geohyacinth.studies.validation.trace import Trace


def _endho(random: Random) -> Sections:
    """The dam is up to 2 °C warmer than its station, and is given the most cover that it has been seen to carry."""
    climate = climates.warmer_by(climates.NEAR_ENDHO, random.uniform(0, 2))
    sections = made_lake(1262, climate, {"start": "2024-07-29", "days": 110}, 0, random)
    return sections | {"infestation": {"cover_pct": 1.8}, "drift": {"max_cover_pct": 72}}


def _winter_loss(run: Trace) -> float:
    return float(100 * (1 - run.totals["biomass"][-1] / run.totals["biomass"][0]))


def weed_records() -> Iterator[Record]:
    """Yield the records in which no insect is modelled."""
    findings = cover_on(55, 20, start=1.8), cover_on(110, 52, start=1.8)
    yield Record("endho", "Endhó, from 29 July 2024", "weed", _endho, findings)

    sections = partial(waters.hartbeespoort, {"start": "2022-11-27", "days": 48}, 5)
    findings = cover_on(18, 17, start=5), cover_on(48, 43, start=5)
    yield Record("growth-2022", "Hartbeespoort, from 27 November 2022", "weed", sections, findings)

    sections = partial(waters.hartbeespoort, {"start": "2023-11-22", "days": 53}, 8)
    title = "Hartbeespoort, from 22 November 2023, without its planthoppers"
    yield Record("growth-2023", title, "weed", sections, (cover_on(53, 31, start=8),))

    sections = partial(made_lake, 50, climates.LOUISIANA, {"start": "2010-12-01", "days": 90}, 0)
    loss = Finding("weed lost over winter", "%", 11, 71, 0, _winter_loss)
    yield Record("louisiana", "Louisiana", "weed", sections, (loss,))
