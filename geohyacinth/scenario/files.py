"""Reading and writing the TOML that scenarios and species files are made of."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import tomli_w

from geohyacinth.common import InputError, check_input, check_output, replacing
from geohyacinth.common.geopackage import write_geopackage
from geohyacinth.scenario.sections.base import in_memory
from geohyacinth.scenario.toml_text import parse_toml


def read_toml(path: Path) -> dict[str, Any]:
    """Read a TOML file as people type it. A file that is missing or not valid raises an InputError."""
    check_input(path)
    try:
        return parse_toml(path)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Give a TOML file that you may read.") from None


def convert_leaves(value: Any, convert: Callable[[Any, str], Any], name: str = "") -> Any:
    """Rebuild nested tables and lists with each plain value converted. Keys whose value is None are dropped.

    Args:
        value: A table, a list or a plain value.
        convert: Is given each plain value and its place, such as ``-releases-1-access``, and returns the new value.
        name: The place of ``value`` itself.
    """
    if isinstance(value, dict):
        return {key: convert_leaves(item, convert, f"{name}-{key}") for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [convert_leaves(item, convert, f"{name}-{i + 1}") for i, item in enumerate(value)]
    return convert(value, name.removesuffix("-path"))


def leaves(value: Any) -> list[Any]:
    """Return all the plain values in nested tables and lists."""
    found: list[Any] = []
    convert_leaves(value, lambda leaf, _: found.append(leaf))
    return found


def relative_to(path: Path, folder: Path) -> str:
    """Return a path from a folder, with forward slashes. A path on another drive stays absolute."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


def _save_data(data: Any, stem: Path, inputs: list[Path]) -> Path:
    """Save shapes as a GeoPackage or a table as CSV, and return the file. It never replaces one of ``inputs``."""
    import geopandas

    has_shapes = hasattr(type(data), "__geo_interface__")
    suffix = "gpkg" if has_shapes else "csv"
    target = stem.with_name(f"{stem.name}.{suffix}")
    check_output(target, inputs)
    if has_shapes:
        shapes = data if hasattr(data, "to_file") else geopandas.GeoSeries([data])
        write_geopackage(target, {"shapes": shapes if hasattr(shapes, "columns") else shapes.to_frame("geometry")})
    else:
        with replacing(target) as temporary:
            data.to_csv(temporary, index=False)
    return target


def write_toml(path: Path, document: dict[str, Any]) -> None:
    """Write nested tables as TOML. Paths become relative to the file, and data in memory is saved beside it."""
    inputs = [leaf for leaf in leaves(document) if isinstance(leaf, Path)]

    def portable(value: Any, name: str) -> Any:
        if in_memory(value):
            value = _save_data(value, path.with_name(path.stem + name), inputs)
        if isinstance(value, Path):
            return relative_to(value, path.parent)
        return value.to_string() if hasattr(value, "to_wkt") else value  # a pyproj CRS

    text = tomli_w.dumps(convert_leaves(document, portable))
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")
