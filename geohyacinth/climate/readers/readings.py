"""What a weather file says about one place, and the choice among several places."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from geohyacinth.common import InputError, Warn, counted, place_text
from geohyacinth.common.text import compact
from geohyacinth.scenario.sections.climate import RecordSection
from geohyacinth.tables.measuring import Measured

LongitudeLatitude = tuple[float, float]

_NEARBY_M = 50_000
_EARTH_RADIUS_M = 6_371_000


class AbsentError(InputError):
    """A sound file that does not hold the quantity asked for."""


@dataclass(frozen=True)
class Place:
    """A station, a town or the centre of a grid cell, as far as the file tells."""

    names: tuple[str, ...] = ()
    """Its code first, where it has one."""
    position: LongitudeLatitude | None = None
    elevation_m: float | None = None

    @property
    def identity(self) -> object:
        """A value that is equal for the same place: its first name, or else its position to 0.01°."""
        return self.names[0] if self.names else self.position and tuple(np.round(self.position, 2))

    def __str__(self) -> str:
        if self.names or self.position is None:
            return f"{self.names[1]} ({self.names[0]})" if len(self.names) > 1 else "".join(self.names)
        return place_text(*self.position, 2)


@dataclass(frozen=True)
class Readings:
    """One file's values for one place, at the file's own time step."""

    label: str
    place: Place
    values: pd.DataFrame
    """By time, NaN where missing. A column for each quantity, in °C, %, m/s or degrees."""
    dated: bool = True
    """False for the months of a typical year."""
    one_of_many: bool = False
    """Whether other places were passed over."""
    taken: dict[str, str] = field(default_factory=dict)
    """The heading or variable of each quantity, with the unit that it was read in."""
    celsius_assumed: frozenset[str] = frozenset()
    """The quantities that were read as °C for want of a unit."""
    lacks: frozenset[str] = frozenset()
    """The quantities whose variables the user named, and that must be in another file."""

    @classmethod
    def of(
        cls, label: str, place: Place, moments: np.ndarray, measured: Mapping[str, Measured], *, dated: bool = True
    ) -> "Readings":
        """Put converted values in their place and time."""
        values = pd.DataFrame({key: one.values for key, one in measured.items()}, pd.DatetimeIndex(moments))
        taken = {key: one.account for key, one in measured.items()}
        assumed = (key for key, one in measured.items() if one.is_assumed and one.unit and one.unit.name == "°C")
        return cls(label, place, values, dated, taken=taken, celsius_assumed=frozenset(assumed))


def label_of(section: RecordSection) -> str:
    """Give what messages call a record's files together."""
    names = [file.name if isinstance(file, Path) else "the DataFrame" for file in section.file or ()]
    return names[0] if len(names) == 1 else f"the {len(names)} weather files"


def account(part: Readings, what: str, values: pd.Series, unit: str) -> str:
    """Say what was taken from a file: its columns and their units, its dates, and the range of the chief ``values``."""
    columns = ", ".join(f"{name.replace('_', ' ')} from {heading}" for name, heading in part.taken.items())
    times = values.dropna().index
    span = f"{times.min():%Y-%m-%d} to {times.max():%Y-%m-%d}" if part.dated else "a typical year"
    place = f" at {part.place}{' (one of several places)' * part.one_of_many}" if part.place.identity else ""
    return (
        f"{part.label}: {columns}; {counted(len(times), 'reading')}{place}, {span}; "
        f"{what} {values.min():.1f} to {values.max():.1f} {unit}."
    )


def distances_m(site: LongitudeLatitude, longitudes: np.ndarray, latitudes: np.ndarray) -> np.ndarray:
    """Measure along great circles, so that longitudes may run from -180 or from 0."""
    east = np.radians(longitudes - site[0])
    north = np.radians(latitudes)
    here = np.radians(site[1])
    haversine = np.sin((north - here) / 2) ** 2 + np.cos(here) * np.cos(north) * np.sin(east / 2) ** 2
    return np.asarray(2 * _EARTH_RADIUS_M * np.arcsin(np.sqrt(haversine.clip(max=1))))


def rank_places(
    names: Sequence[tuple[str, ...]],
    positions: np.ndarray | None,
    section: RecordSection,
    site: LongitudeLatitude,
    label: str,
) -> np.ndarray:
    """Give the indices of the places that ``section.place`` allows, nearest first. ``positions`` is (2, places)."""
    wanted = section.place
    order = np.arange(len(names))
    if positions is not None:
        target = (wanted[0], wanted[1]) if isinstance(wanted, list) else site
        order = distances_m(target, *positions).argsort(kind="stable")
    if isinstance(wanted, str):
        word = compact(wanted)
        spelt = {i: [compact(name) for name in names[i]] for i in order.tolist()} if any(names) else {}
        whole = [i for i in spelt if word in spelt[i]]
        # "Cape Town" finds CAPE TOWN INTERNATIONAL, SF.
        order = np.array(whole or [i for i in spelt if word.isalpha() and any(n.startswith(word) for n in spelt[i])])
    if not len(order) or (positions is None and len(order) > 1):
        known = [str(Place(name)) for name in names if name]
        choices = f"one of: {'; '.join(known[:12])}{'; …' * (len(known) > 12)}" if known else "[longitude, latitude]"
        fault = f"are {len(order)} places, and no coordinates to choose by," if len(order) else f'is no "{wanted}"'
        raise InputError(f"There {fault} in {label}. Set {section.key('place')} to {choices}.")
    return order


def _tell_distance(place: Place, site: LongitudeLatitude, section: RecordSection, warn: Warn, *, chosen: bool) -> None:
    """Say how far the place is from the water. ``chosen`` is whether the file held other places too."""
    if place.position is None:
        return
    metres = distances_m(site, *np.array([place.position]).T)[0]
    if chosen or metres > _NEARBY_M:
        advice = " Check that it has the same climate." if metres > _NEARBY_M else ""
        if chosen and section.place is None:
            advice += f" It is the nearest of several; for another, set {section.key('place')}."
        label = label_of(section)
        kilometres = f"{metres / 1000:,.{int(metres < 10_000)}f}"
        warn("assumed", f"The weather is that of {place} in {label}, {kilometres} km from the water.{advice}")


def one_place(found: list[Readings], section: RecordSection, site: LongitudeLatitude, warn: Warn) -> list[Readings]:
    """Keep the readings of one place: that named, else the nearest. Those that name no place go with any."""
    label = label_of(section)
    places = list({part.place.identity: part.place for part in found if part.place.identity}.values())
    if places:
        positions = np.array([place.position for place in places]).T if all(p.position for p in places) else None
        best = places[rank_places([place.names for place in places], positions, section, site, label)[0]]
        found = [part for part in found if part.place.identity in (best.identity, None)]
        found = [replace(part, one_of_many=part.one_of_many or len(places) > 1) for part in found]
        _tell_distance(best, site, section, warn, chosen=found[0].one_of_many)
    elif section.place is not None:
        warn("unused", f"{section.key('place')} is not used: there is no named place in {label}.")
    if len({part.dated for part in found}) > 1:
        raise InputError(f"Some of {label} have years and others do not. Give one kind only.")
    return found
