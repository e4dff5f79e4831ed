"""What a weather file says about one place, and the choice among several places."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pyproj import Geod

from .._errors import InputError, Warn
from ..tables.names import compact

LongitudeLatitude = tuple[float, float]

_NEARBY_M = 50_000


@dataclass(frozen=True)
class Place:
    """A station, a town or the centre of a grid cell, as far as the file tells."""

    names: tuple[str, ...] = ()
    """Its code first, where it has one."""
    position: LongitudeLatitude | None = None
    elevation_m: float | None = None

    @property
    def identity(self) -> object:
        return self.names[0] if self.names else self.position and tuple(np.round(self.position, 2))

    def __str__(self) -> str:
        if self.names or self.position is None:
            return f"{self.names[1]} ({self.names[0]})" if len(self.names) > 1 else "".join(self.names)
        east, north = (self.position[0] + 180) % 360 - 180, self.position[1]
        return f"{abs(north):.2f}° {'NS'[bool(north < 0)]}, {abs(east):.2f}° {'EW'[bool(east < 0)]}"


@dataclass(frozen=True)
class Readings:
    label: str
    place: Place
    values: pd.DataFrame
    """By time, in °C and %, NaN where missing. The columns are named as in ``headings.QUANTITIES``."""
    dated: bool = True
    """False for the months of a typical year."""
    one_of_many: bool = False
    """Whether the reader has already passed over other places."""


def distances_m(site: LongitudeLatitude, longitudes: np.ndarray, latitudes: np.ndarray) -> np.ndarray:
    here = (np.full(len(longitudes), part) for part in site)
    return np.asarray(Geod(ellps="WGS84").inv(*(part.tolist() for part in (*here, longitudes, latitudes)))[2])


def is_called(names: Sequence[str], wanted: str) -> bool:
    """Whether a name is this, or starts with it: "Cape Town" for CAPE TOWN INTERNATIONAL, SF."""
    word = compact(wanted)
    return any(compact(name) == word or (word.isalpha() and compact(name).startswith(word)) for name in names)


def listed(places: Sequence[object]) -> str:
    return "; ".join(map(str, places[:12])) + ("; …" if len(places) > 12 else "")


def tell_distance(place: Place, site: LongitudeLatitude, label: str, warn: Warn, *, chosen: bool) -> None:
    """``chosen`` is whether the file held other places too."""
    if place.position is None:
        return
    metres = distances_m(site, *np.array([place.position]).T)[0]
    if chosen or metres > _NEARBY_M:
        advice = " Check that it has the same climate." if metres > _NEARBY_M else ""
        kilometres = f"{metres / 1000:,.{int(metres < 10_000)}f}"
        warn(f"The weather is that of {place} in {label}, {kilometres} km from the water.{advice}")


def choose_place(
    found: list[Readings], wanted: str | list[float] | None, site: LongitudeLatitude, label: str, warn: Warn
) -> list[Readings]:
    """The readings of one place: that named, else the nearest. Those that name no place go with any."""
    places = list({part.place.identity: part.place for part in found if part.place.identity}.values())
    if not places:
        if wanted is not None:
            warn(f"place under [climate] is not used: there is no named place in {label}.")
        return found
    fitting = [place for place in places if not isinstance(wanted, str) or is_called(place.names, wanted)]
    if not fitting:
        raise InputError(f'There is no place "{wanted}" in {label}. Set place under [climate] to: {listed(places)}.')
    positions = np.array([place.position for place in fitting if place.position])
    if len(fitting) > 1 and len(positions) < len(fitting):
        raise InputError(
            f"There are {len(fitting)} places in {label}, and no coordinates to tell the nearest by. "
            f"Set place under [climate] to one of: {listed(fitting)}."
        )
    target = (wanted[0], wanted[1]) if isinstance(wanted, list) else site
    best = fitting[distances_m(target, *positions.T).argmin() if len(fitting) > 1 else 0]
    kept = [part for part in found if part.place.identity in (best.identity, None)]
    tell_distance(best, site, label, warn, chosen=len(places) > 1 or kept[0].one_of_many)
    return kept
