"""What a weather file says about one place, and the choice among several places."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geohyacinth.common import InputError, Warn, place_text
from geohyacinth.common.text import compact

LongitudeLatitude = tuple[float, float]

_NEARBY_M = 50_000
_EARTH_RADIUS_M = 6_371_000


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
        return place_text(*self.position, 2)


@dataclass(frozen=True)
class Readings:
    """One file's values for one place, at the file's own time step."""

    label: str
    place: Place
    values: pd.DataFrame
    """By time, in °C and %, NaN where missing. The columns are named as in ``headings.QUANTITIES``."""
    dated: bool = True
    """False for the months of a typical year."""
    one_of_many: bool = False
    """Whether the reader has already passed over other places."""


def distances_m(site: LongitudeLatitude, longitudes: np.ndarray, latitudes: np.ndarray) -> np.ndarray:
    """Along great circles, so that longitudes may run from -180 or from 0."""
    east, north, here = np.radians(longitudes - site[0]), np.radians(latitudes), np.radians(site[1])
    haversine = np.sin((north - here) / 2) ** 2 + np.cos(here) * np.cos(north) * np.sin(east / 2) ** 2
    return np.asarray(2 * _EARTH_RADIUS_M * np.arcsin(np.sqrt(haversine.clip(max=1))))


def rank_places(
    names: Sequence[tuple[str, ...]],
    positions: np.ndarray | None,
    wanted: str | list[float] | None,
    site: LongitudeLatitude,
    label: str,
) -> np.ndarray:
    """The indices of the places that ``wanted`` allows, nearest first. ``positions`` is (2, places)."""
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
        raise InputError(f"There {fault} in {label}. Set place under [climate] to {choices}.")
    return order


def _tell_distance(place: Place, site: LongitudeLatitude, label: str, warn: Warn, *, chosen: bool) -> None:
    """``chosen`` is whether the file held other places too."""
    if place.position is None:
        return
    metres = distances_m(site, *np.array([place.position]).T)[0]
    if chosen or metres > _NEARBY_M:
        advice = " Check that it has the same climate." if metres > _NEARBY_M else ""
        kilometres = f"{metres / 1000:,.{int(metres < 10_000)}f}"
        warn("assumed", f"The weather is that of {place} in {label}, {kilometres} km from the water.{advice}")


def choose_place(
    found: list[Readings], wanted: str | list[float] | None, site: LongitudeLatitude, label: str, warn: Warn
) -> list[Readings]:
    """The readings of one place: that named, else the nearest. Those that name no place go with any."""
    places = list({part.place.identity: part.place for part in found if part.place.identity}.values())
    if not places:
        if wanted is not None:
            warn("unused", f"place under [climate] is not used: there is no named place in {label}.")
        return found
    positions = np.array([place.position for place in places]).T if all(place.position for place in places) else None
    best = places[rank_places([place.names for place in places], positions, wanted, site, label)[0]]
    kept = [part for part in found if part.place.identity in (best.identity, None)]
    _tell_distance(best, site, label, warn, chosen=len(places) > 1 or kept[0].one_of_many)
    return kept
