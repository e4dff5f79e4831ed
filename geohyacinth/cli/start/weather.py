"""``geohyacinth weather``"""

import datetime
from pathlib import Path
from typing import Annotated

import typer

from geohyacinth.cli import console
from geohyacinth.cli.flags import options
from geohyacinth.common import InputError, check_output, check_suffix, for_shell, log_warning, place_text
from geohyacinth.common.dates import date_argument
from geohyacinth.common.warning_log import Code

_YEARS = 20


def _unless_reprojected(code: Code, sentence: str) -> None:
    """Pass a warning on, except the one about the model's coordinate system: this command runs no model."""
    if code != "reprojected":
        log_warning(code, sentence)


def _period(start: str | None, end: str | None, earliest: datetime.date) -> tuple[datetime.date, datetime.date]:
    """Return the first and last day to ask for, from ``--start``, ``--end`` and the first day of NASA's record."""
    yesterday = datetime.date.today() - datetime.timedelta(1)
    last = min(date_argument(end, f"--end {end} is not a date."), yesterday) if end else yesterday
    usual = datetime.date(max(last.year - _YEARS, earliest.year), 1, 1)
    first = date_argument(start, f"--start {start} is not a date.") if start else usual
    if not earliest <= first <= last:
        raise InputError(
            f"NASA POWER's record runs from {earliest} to a few days ago. Give a --start within it, before --end. "
            "A run in the future takes its weather from past years."
        )
    return first, last


def weather(
    water: options.Water,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The CSV file to write.  [default: WATER-weather.csv]")
    ] = None,
    start: Annotated[
        str | None, typer.Option(metavar="DATE", help=f"Year-month-day.  [default: 1 January, {_YEARS} years ago]")
    ] = None,
    end: Annotated[str | None, typer.Option(metavar="DATE", help="Year-month-day.  [default: yesterday]")] = None,
    clip: options.Clip = None,
    where: options.Where = None,
    name: options.Name = None,
    layer: options.LayerName = None,
    crs: options.Crs = None,
    width: options.Width = None,
) -> None:
    """Download NASA POWER's daily temperatures and wind for a water.

    This sends the water's position, to about 1 km, to NASA. No other command uses the internet.
    """
    from geohyacinth.climate.power import FIRST_DAY, save_record
    from geohyacinth.geo.layers.outline import read_outline
    from geohyacinth.scenario.loading import load
    from geohyacinth.scenario.sections.site import WaterbodySection

    first, last = _period(start, end, FIRST_DAY)
    output = output or Path(f"{water.stem}-weather.csv")
    check_suffix(output, (".csv",))
    check_output(output, filter(None, (water, clip)))
    if output.exists():
        raise InputError(f"{output} already exists, and runs may rest on it. Give another name with -o, or remove it.")
    keys = {"path": water, "name": name, "where": where, "layer": layer, "crs": crs, "width": width, "clip": clip}
    site = read_outline(load(WaterbodySection, keys), _unless_reprojected).longitude_latitude
    console.tell("note", f"Asking NASA POWER for {place_text(*site, 2)}, from {first} to {last}.")
    days = save_record(site, first, last, output, log_warning)
    print(
        f"Wrote {output}: {len(days):,} days, {days.min():%Y-%m-%d} to {days.max():%Y-%m-%d}.\n"
        f"Give it as --weather {for_shell(str(output))}, or as file under [climate]. It holds the wind too.\n"
        "The data are from the POWER project of NASA's Langley Research Center; credit it where you publish."
    )
