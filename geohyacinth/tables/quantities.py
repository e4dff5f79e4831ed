"""The one table of quantities: how each is named, what it is measured in, what it can be, and its codes for a gap.

To read a new quantity, add its row here, and any new words to ``vocabulary``.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

from geohyacinth.common.table_keys import TableKeys
from geohyacinth.common.units import (
    ANGLE,
    AREA,
    DISCHARGE,
    MASS_PER_AREA,
    PER_AREA,
    SHARE,
    SPEED,
    TEMPERATURE,
    Dimension,
    Unit,
)
from geohyacinth.tables.meanings import Meaning, meaning_of
from geohyacinth.tables.names import ColumnSpec

LOOSE = 100_000
"""The rank from which a heading fits only loosely, because words outside its brackets are not understood."""
_NEVER = frozenset({"derived", "about", "elsewhere"})


@dataclass(frozen=True)
class Quantity:
    """One row of the table.

    A name is a set of ideas from ``vocabulary``, parted by spaces, all of which a heading must hold. The idea "unit"
    is held by a heading that states a unit of the quantity's dimension.
    """

    key: str
    """Its name under ``columns`` and ``units``."""
    what: str
    """What messages call it, as a plural."""
    dimensions: tuple[Dimension, ...]
    """There is none for a plain count."""
    possible: tuple[float, float]
    """The least and the most that it can be, in the standard unit of its first dimension."""
    names: tuple[str, ...] = ()
    """Names that are enough even among words that are not understood."""
    short_names: tuple[str, ...] = ()
    """Names that count only in a heading that is wholly understood. They rank after ``names``."""
    allows: str = ""
    """Further ideas that its heading may hold."""
    second_best: str = ""
    """Ideas that its heading may hold, but that put it after a heading without them."""
    doubtful: str = ""
    """Ideas that count as words that are not understood. Any other idea rules a heading out."""
    standard_names: tuple[str, ...] = ()
    """Those of the CF conventions."""
    gap_codes: tuple[float, ...] = ()
    """Numbers that services write for a gap, although some unit would make them possible."""
    height_m: float | None = None
    """The height above the ground at which it is wanted."""

    def units_in(self, meaning: Meaning) -> list[Unit]:
        """Pick those units of a heading that can measure this quantity."""
        return [unit.times(meaning.multiplier) for unit in meaning.units if unit.dimension in self.dimensions]

    def has_other_unit(self, meaning: Meaning) -> bool:
        """Tell whether a heading speaks of a unit or a multiplier, but not of one that can be used."""
        speaks_of_unit = bool(meaning.units) or meaning.multiplier != 1
        return meaning.has_unclear_unit or (speaks_of_unit and not self.units_in(meaning))

    def not_understood(self, meaning: Meaning) -> list[str]:
        """List what a heading holds that may make it something else."""
        words = [*meaning.unknown, *sorted(meaning.ideas & set(self.doubtful.split()))]
        is_off_height = meaning.height_m is not None and SPEED not in self.dimensions and ANGLE not in self.dimensions
        if is_off_height and abs((meaning.height_m or 0) - (self.height_m or 0)) > 1:
            words.append(f"{meaning.height_m:g} m")
        return words

    def admits(self, ideas: Collection[str]) -> bool:
        """Tell whether a name with these ideas could be one of this quantity."""
        known = " ".join([*self.names, *self.short_names, self.allows, self.second_best, self.doubtful])
        return set(ideas) <= set(known.split())

    def rank(self, heading: str) -> int | None:
        """Say how well a heading fits: lower is better, and None is not at all."""
        meaning = meaning_of(heading)
        ideas = set(meaning.ideas)
        units = self.units_in(meaning)
        if units:
            ideas |= {"unit", "area"} if units[0].dimension == AREA else {"unit"}
        spare = set(f"unit monthly {self.allows} {self.second_best} {self.doubtful}".split()) - _NEVER
        has_doubts = bool(self.not_understood(meaning))
        has_other_unit = self.has_other_unit(meaning)
        names = self.names if has_doubts or has_other_unit else (*self.names, *self.short_names)
        needs = [set(name.split()) for name in names]
        fit = next((index for index, name in enumerate(needs) if name <= ideas <= name | spare), None)
        if fit is None:
            return None
        is_remark = meaning.is_unknown_in_brackets and len(self.not_understood(meaning)) == len(meaning.unknown)
        is_loose = has_other_unit or (has_doubts and not is_remark)
        second_best = len(ideas & {"monthly", *self.second_best.split()})
        # A heading without a height comes after one at the standard height, and before any other.
        off_height = 1 if meaning.height_m is None else 2 * round(abs(meaning.height_m - (self.height_m or 0)))
        is_off_mean = "mean" in self.allows.split() and "mean" not in ideas
        detail = 4 * fit + 2 * has_doubts + is_off_mean
        if SPEED not in self.dimensions and ANGLE not in self.dimensions:
            off_height = 0
        return LOOSE * is_loose + 20_000 * second_best + 32 * off_height + detail

    def column_spec(self, keys: TableKeys) -> ColumnSpec:
        """Describe its column to the table reader. A heading that the user gave to another quantity is not free."""
        taken = [ColumnSpec("", (), heading) for heading in keys.columns.values() if isinstance(heading, str)]

        def rank(heading: str) -> int | None:
            return self.rank(heading) if all(other.rank(heading) is None for other in taken) else None

        return ColumnSpec(self.what, rank, keys.named(self.key), keys.key(f"columns.{self.key}"))


_AIR = Quantity(
    "mean",
    "mean temperatures",
    (TEMPERATURE,),
    (-75, 58),
    allows="mean",
    doubtful="from towards east north u v x y area weed plant cover",
    standard_names=("air_temperature",),
    gap_codes=(-99, -99.9, -99.99, -88.8, -77.7),
    height_m=2,
)
_HUMIDITY = replace(_AIR, dimensions=(SHARE,), possible=(0.1, 105), standard_names=("relative_humidity",), gap_codes=())
_AT_EXTREME = "mean temperature"
"""Some services give the humidity at the hours of the highest and the lowest temperature, as in RHmaxT."""
_WIND = Quantity(
    "speed",
    "wind speeds",
    (SPEED,),
    (-60, 60),
    allows="mean surface",
    second_best="maximum",
    gap_codes=(99, 99.9, 99.99, -99, -99.9, -99.99),
    height_m=10,
)
_CURRENT = Quantity("", "", (SPEED,), (-10, 10), allows="mean surface water current speed discharge")

_ROWS = (
    replace(
        _AIR,
        key="maximum",
        what="daily maximum temperatures",
        names=("temperature maximum", "maximum unit"),
        short_names=("maximum",),
    ),
    replace(_AIR, names=("temperature", "mean unit"), short_names=("mean",)),
    replace(
        _AIR,
        key="minimum",
        what="daily minimum temperatures",
        names=("temperature minimum", "minimum unit"),
        short_names=("minimum",),
    ),
    replace(
        _AIR,
        key="dew_point",
        what="dew points",
        names=("dew_point",),
        allows="mean temperature",
        standard_names=("dew_point_temperature",),
    ),
    replace(_HUMIDITY, key="humidity", what="relative humidities", names=("humidity",)),
    replace(
        _HUMIDITY, key="humidity_maximum", what="highest humidities", names=("humidity maximum",), allows=_AT_EXTREME
    ),
    replace(
        _HUMIDITY, key="humidity_minimum", what="lowest humidities", names=("humidity minimum",), allows=_AT_EXTREME
    ),
    replace(_AIR, key="range", what="daily ranges of temperature", names=("temperature range",), standard_names=()),
    replace(
        _WIND,
        possible=(0, 60),
        names=("wind speed", "wind unit"),
        short_names=("wind", "speed"),
        standard_names=("wind_speed",),
    ),
    replace(
        _WIND,
        key="direction",
        what="wind directions",
        dimensions=(ANGLE,),
        possible=(0, 360),
        names=("wind direction",),
        short_names=("wind unit", "direction"),
        allows="mean surface from towards speed",
        standard_names=("wind_from_direction", "wind_to_direction"),
        gap_codes=(),
    ),
    replace(
        _WIND,
        key="u",
        what="eastward winds",
        names=("wind u", "wind east"),
        short_names=("u", "east unit"),
        allows="mean surface speed u east towards",
        standard_names=("eastward_wind", "x_wind"),
    ),
    replace(
        _WIND,
        key="v",
        what="northward winds",
        names=("wind v", "wind north"),
        short_names=("v", "north unit"),
        allows="mean surface speed v north towards",
        standard_names=("northward_wind", "y_wind"),
    ),
    Quantity(
        "discharge",
        "discharges",
        (DISCHARGE,),
        (-1e6, 1e6),
        names=("discharge",),
        short_names=("unit",),
        allows="mean water surface",
        doubtful="maximum minimum from towards east north u v x y area plant wet dry",
        standard_names=("water_volume_transport_in_river_channel",),
        gap_codes=(-9, -99, -99.9),
    ),
    Quantity(
        "cover",
        "covers",
        (SHARE, AREA),
        (0, 100),
        short_names=("weed cover", "weed unit", "weed area", "weed water cover", "weed water unit", "cover"),
        allows="surface mean",
        second_best="area",
    ),
    Quantity(
        "kg_per_m2",
        "kg/m² of mat",
        (MASS_PER_AREA,),
        (0, 1000),
        names=("biomass unit", "weed unit"),
        short_names=("unit",),
        allows="mean biomass weed plant wet",
    ),
    Quantity(
        "adults_per_m2",
        "adults per m² of mat",
        (PER_AREA,),
        (0, 1e5),
        names=("adults unit",),
        allows="mean biomass weed counted",
    ),
    Quantity(
        "adults_per_plant",
        "adults per plant",
        (),
        (0, 1e3),
        names=("adults plant",),
        allows="mean biomass weed counted",
    ),
    Quantity("adults_counted", "adults counted", (), (0, 1e7), short_names=("adults counted",)),
    Quantity("plants", "plants examined", (), (0, 1e6), short_names=("plant counted", "plant")),
    replace(
        _CURRENT,
        key="east",
        what="velocities to the east",
        short_names=("east", "east u", "u", "x", "u x"),
        standard_names=("eastward_sea_water_velocity", "sea_water_x_velocity", "x_sea_water_velocity"),
    ),
    replace(
        _CURRENT,
        key="north",
        what="velocities to the north",
        short_names=("north", "north v", "v", "y", "v y"),
        standard_names=("northward_sea_water_velocity", "sea_water_y_velocity", "y_sea_water_velocity"),
    ),
    replace(
        _CURRENT,
        key="current_speed",
        what="speeds of the current",
        short_names=("speed",),
        standard_names=("sea_water_speed",),
    ),
    replace(
        _CURRENT,
        key="current_direction",
        what="directions of the current",
        dimensions=(ANGLE,),
        possible=(0, 360),
        short_names=("direction",),
        allows=f"{_CURRENT.allows} from towards",
        standard_names=("sea_water_velocity_to_direction", "direction_of_sea_water_velocity"),
    ),
)
QUANTITIES = {quantity.key: quantity for quantity in _ROWS}

WEATHER = ("maximum", "mean", "minimum", "dew_point", "humidity", "humidity_maximum", "humidity_minimum", "range")
WIND = ("speed", "direction", "u", "v")
SAMPLED = ("kg_per_m2", "adults_per_m2", "adults_per_plant")
"""What a survey may have measured within the mats."""


def best_fit(heading: str, among: Collection[str]) -> tuple[int, str] | None:
    """Give the rank and the key of the quantity that a heading fits best, among some keys."""
    ranks = ((QUANTITIES[key].rank(heading), key) for key in among)
    return min(((rank, key) for rank, key in ranks if rank is not None), default=None)
