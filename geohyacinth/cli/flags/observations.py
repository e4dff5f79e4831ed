"""The flags of ``calibrate`` and ``update`` that say how to read their observations."""

from typing import Annotated, Any

import typer

from geohyacinth.cli.flags.groups import flag_group
from geohyacinth.common import InputError


def _flag(kind: Any, text: str, *names: str, metavar: str | None = None) -> Any:
    """Return the annotation of an optional flag of type ``kind``, whose help is ``text``."""
    return Annotated[kind | None, typer.Option(*names, help=text, metavar=metavar)]


_FLAGS = {
    "column": _flag(
        list[str],
        "A table's column for date, cover, raster, kg_per_m2, adults_per_m2, adults_per_plant, adults_counted, plants "
        "or agent. Repeatable.",
        metavar="WHAT=HEADING",
    ),
    "where": _flag(str, "Takes only the rows that meet a condition, such as \"site = 'North'\"."),
    "unit": _flag(str, "Of the column of cover: percent, share, m2, ha or km2."),
    "units": _flag(
        list[str], "The same in any spelling, or the unit of another column. Repeatable.", metavar="[WHAT=]UNIT"
    ),
    "heading_row": _flag(int, "The line that holds a table's headings; 0 if it has none."),
    "decimal": _flag(str, "The decimal mark, if the numbers do not show it."),
    "missing": _flag(list[str], "A number or a word that stands for a gap. Repeatable."),
    "date_order": _flag(str, "dmy, mdy or ymd, if the dates do not show it."),
    "layer": _flag(str, "The sheet of a workbook, the layer of a GeoPackage, or the variable of a NetCDF file."),
    "values": _flag(str, "What rasters hold: cover, percent, biomass or ndvi."),
    "threshold": _flag(float, "Pixels of an index that are at or above this are weed."),
    "weed_is": _flag(str, "below, if weed is at or below the threshold."),
    "classes": _flag(list[int], "A class that is weed, in a classified map. Repeatable.", "--classes"),
    "scale": _flag(float, "A stored number stands for number × scale + offset."),
    "offset": _flag(float, "See --scale."),
    "band": _flag(int, "The band to use, counted from 1."),
    "nodata": _flag(float, "A value that stands for no data."),
    "red": _flag(int, "The red band of a scene whose bands have no names."),
    "nir": _flag(int, "Its near-infrared band."),
    "clouds": _flag(int, "Its cloud mask's band."),
    "cloud_codes": _flag(str, "What that band holds: scl, qa_pixel, qa60, fmask or udm2.  [default: all but 0]"),
    "crs": _flag(str, "The coordinate system of rasters that have none."),
}


def _keys(column: list[str] | None, units: list[str] | None, **flags: Any) -> dict[str, Any]:
    """Turn the flags into the keys of the observations."""
    keys = {name: value for name, value in flags.items() if value not in (None, [])}
    for text in column or []:
        what, equals, heading = text.partition("=")
        if not equals:
            raise InputError(f'--column {text} does not say what it holds. Write it like --column "cover=Weed (%)".')
        # The word "false" says that the table has no such column.
        keys.setdefault("columns", {})[what.strip()] = False if heading == "false" else heading
    for text in units or []:
        what, _, unit = text.rpartition("=")
        keys.setdefault("units", {})[what.strip() or "cover"] = unit
    return keys


with_observation_flags = flag_group("reading", _FLAGS, _keys)
"""Gives a command these flags. Its argument ``reading`` receives every key of the observations except ``path``."""
