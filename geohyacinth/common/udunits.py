"""The only module that calls UDUNITS, the library of units on which the CF conventions rest."""

import importlib
import importlib.util
import os
import shutil
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from types import ModuleType

from geohyacinth.common import ascii_paths

_DATABASE_VARIABLE = "UDUNITS2_XML_PATH"


@cache
def _library() -> ModuleType:
    """Import cf-units, which reads its database as it is imported.

    On Windows it cannot open a database under a user's name with an accent, so it is then shown a copy.
    """
    package = importlib.util.find_spec("cf_units")
    database = Path((package and package.origin) or "").parent / "etc" / "share"
    is_out_of_reach = ascii_paths.name_for_library(database) != str(database.absolute())
    with ExitStack() as stack:
        if is_out_of_reach and database.is_dir() and _DATABASE_VARIABLE not in os.environ:
            copy = Path(stack.enter_context(ascii_paths.scratch_folder()), "share")
            shutil.copytree(database, copy)
            index = copy / "udunits2.xml"
            os.environ[_DATABASE_VARIABLE] = str(index if index.exists() else copy / "udunits2_combined.xml")
            stack.callback(os.environ.pop, _DATABASE_VARIABLE)
        return importlib.import_module("cf_units")


def conversion(expression: str, target: str) -> tuple[float, float] | None:
    """Work out how a value in one unit becomes a value in another.

    Args:
        expression: A unit as UDUNITS writes it, such as "ft^3/s".
        target: The unit wanted.

    Returns:
        The scale and the offset, such that value × scale + offset is in the target. None if the expression is no
        unit, or measures something else.
    """
    if expression == target:
        return 1.0, 0.0
    cf_units = _library()
    try:
        with cf_units.suppress_errors():
            unit = cf_units.Unit(expression)
            # UDUNITS also converts a unit into its reciprocal, such as s/m into m/s.
            if not (unit.is_convertible(target) and (unit / cf_units.Unit(target)).is_dimensionless()):
                return None
            offset = float(unit.convert(0.0, target))
            scale = float(unit.convert(1e6, target) - offset) / 1e6
    except ValueError:
        return None
    return scale, offset
