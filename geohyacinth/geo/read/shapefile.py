"""Reading a shapefile only once its parts are known to be whole and to belong together.

GDAL trusts the index (.shx). It returns a record that is cut off or garbled as a feature without a shape,
and pairs shapes with rows of the table (.dbf) however many each has. The layout is that of Esri's
*Shapefile Technical Description*: a header of 100 bytes, then records, with lengths in 16-bit words.
"""

import re
import struct
from contextlib import suppress
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pyogrio
from pyogrio.errors import CRSError, DataLayerError, DataSourceError

from geohyacinth.common import InputError, Warn
from geohyacinth.common.text import decode

_HEADER = 100
_MAGIC = struct.pack(">i", 9994)
_EMPTY_WORDS = 22
"""The length of a record that holds a line or polygon without any parts."""
_KINDS = {1: "Point", 3: "LineString", 5: "Polygon", 8: "Point"}
_AGAIN = "Get a fresh copy, with all its parts."


def declared_kind(path: Path) -> str:
    """Return the kind of shape that a .shp file's header names: "Point", "LineString", "Polygon" or "Unknown"."""
    with path.open("rb") as file:
        return _KINDS.get(int.from_bytes(file.read(36)[32:], "little") % 10, "Unknown")


def _walk(shp: bytes) -> np.ndarray | None:
    """Find the offset and length of each record without the index. Return None unless they follow on in order."""
    records: list[tuple[int, int]] = []
    at = _HEADER
    end = 2 * int.from_bytes(shp[24:28], "big")
    while at + 8 <= end:
        number, words = struct.unpack_from(">ii", shp, at)
        if words < 2 or number not in (len(records), len(records) + 1):
            return None
        records.append((at // 2, words))
        at += 8 + 2 * words
    return np.array(records, np.int64).reshape(-1, 2) if at == end else None


def _sound(shp: bytes, index: np.ndarray) -> np.ndarray:
    """Return whether each entry of the index leads to a record of the length that the entry gives."""
    words = np.frombuffer(shp, ">u2", len(shp) // 2)
    offset, length = index.T
    inside = (offset >= _HEADER // 2) & (length >= 0) & (offset + 4 + np.maximum(length - 4, 0) <= len(words))
    at = np.where(inside, offset, 0)
    stated = words[at + 2].astype(np.int64) << 16 | words[at + 3]
    return np.asarray(inside & np.isin(length - stated, (0, 4)))  # some writers count the record's header too


def _rows(dbf: bytes) -> int | None:
    """Return the number of rows in a .dbf table, or None if the table is not whole."""
    rows, start, size = struct.unpack_from("<IHH", dbf.ljust(12), 4)
    return int(rows) if 32 <= start <= len(dbf) - rows * size else None


def _decodable(dbf: bytes, cpg: Path | None) -> tuple[bytes, str | None]:
    """Return a .dbf table and its encoding.

    An encoding of None leaves the choice to GDAL, which goes by the .cpg file, then the table's header, and then takes
    Latin-1. Text in a code page is almost never valid UTF-8, so the bytes overrule a .cpg file that is missing or
    wrong.
    """
    start = int.from_bytes(dbf[8:10], "little")
    body = dbf[start:]
    if body.isascii():
        return dbf, None
    text = body.decode("utf-8", errors="surrogateescape")
    # A long value is cut off at its column's width, even in the middle of a character.
    mended, faults = re.subn("[\udc80-\udcff]", " ", text)
    if faults <= (len(body) - len(text)) / 2:
        return dbf[:start] + mended.encode(), "UTF-8"
    claims_utf8 = cpg is not None and re.search(rb"(?i)utf|65001", cpg.read_bytes())
    return dbf, "cp1252" if claims_utf8 else None


def _read(staged: Path, **options: Any) -> geopandas.GeoDataFrame:
    """Read a shapefile with its record numbers as the index. A .prj file that cannot be understood is dropped."""
    try:
        return pyogrio.read_dataframe(staged, fid_as_index=True, **options)
    except CRSError:
        staged.with_suffix(".prj").unlink()
        return pyogrio.read_dataframe(staged, fid_as_index=True, **options)


def read_shapefile(path: Path, label: str, scratch: Path, warn: Warn, **options: Any) -> geopandas.GeoDataFrame:
    """Check that a shapefile's parts belong together, and read its features.

    Args:
        path: The .shp file.
        label: What messages call it.
        scratch: An empty folder. GDAL reads a copy there, whose parts are named alike and can be mended.
        warn: Is told of missing parts and of features that are left out.
        **options: Are passed to pyogrio.

    Raises:
        InputError: If the file is damaged, or its parts do not match.
    """

    def damaged(fault: str, repair: str = _AGAIN) -> InputError:
        return InputError(f"{label} is damaged: {fault}. {repair}")

    parts = {part.suffix.lower(): part for part in path.parent.iterdir() if part.stem.lower() == path.stem.lower()}
    parts |= {part.suffix.lower(): part for part in path.parent.iterdir() if part.stem == path.stem}
    shp = path.read_bytes()
    if len(shp) < _HEADER or not shp.startswith(_MAGIC):
        raise damaged("it does not begin as a shapefile does")
    size = 2 * int.from_bytes(shp[24:28], "big")
    if len(shp) < size:
        raise damaged(f"it is cut short, at {len(shp):,} of {size:,} bytes")
    rows = None
    if ".dbf" not in parts:
        warn(
            "incomplete",
            f"{label} has no table ({path.stem}.dbf is missing), so its shapes have no names or other columns.",
        )
    else:
        dbf = parts[".dbf"].read_bytes()
        rows = _rows(dbf)
        if rows is None:
            raise damaged(f"its table, {parts['.dbf'].name}, is cut short")
        dbf, options["encoding"] = _decodable(dbf, parts.get(".cpg"))
        (scratch / "layer.dbf").write_bytes(dbf)

    def rebuilt() -> np.ndarray:
        records = _walk(shp)
        if records is None or rows not in (None, len(records)):
            raise damaged("its shapes, index (.shx) and table (.dbf) do not match")
        return records

    def stale() -> tuple[str, str]:
        """Return the fault and the repair for an index that does not match the shapes."""
        return (
            f"its index, {parts['.shx'].name}, does not match its shapes",
            f"Move that file to another folder, and all {len(rebuilt()):,} shapes will be read without it.",
        )

    if ".shx" in parts:
        shx = parts[".shx"].read_bytes()[_HEADER:]
        index = np.frombuffer(shx, ">i4", len(shx) // 8 * 2).reshape(-1, 2).astype(np.int64)
    else:
        index = rebuilt()
        warn("repaired", f"{label} has no index ({path.stem}.shx is missing), so it was read without one.")
    sound = _sound(shp, index)
    # Gaps between records are normal after editing. Records after the last indexed one mean a stale index.
    beyond = 2 * int((index.sum(axis=1) + 4).max(initial=_HEADER // 2)) < size
    if sound.all() and beyond and (rows != len(index) or _walk(shp) is not None):
        raise damaged(*stale())
    if sound.all() and rows not in (None, len(index)):
        raise damaged(f"it has {len(index):,} shapes, but its table, {parts['.dbf'].name}, has {rows:,} rows")

    staged = scratch / "layer.shp"
    staged.write_bytes(shp)
    header = shp[:24] + struct.pack(">i", _HEADER // 2 + 4 * len(index)) + shp[28:_HEADER]
    staged.with_suffix(".shx").write_bytes(header + index.astype(">i4").tobytes())
    for suffix in parts.keys() & {".prj", ".cpg"}:
        with suppress(InputError):  # one that is not text counts as missing
            text = decode(parts[suffix].read_bytes(), parts[suffix].name).strip()
            staged.with_suffix(suffix).write_text(text, encoding="utf-8")
    try:
        features = _read(staged, **options)
    except (DataSourceError, DataLayerError):
        raise (damaged("some of its shapes cannot be read") if sound.all() else damaged(*stale())) from None

    record = features.index.to_numpy()
    lost = ~sound[record] | (features.geometry.isna().to_numpy() & (index[record, 1] > _EMPTY_WORDS))
    if sound.all() and lost.any():
        raise damaged(f"{lost.sum():,} of its {len(index):,} shapes cannot be read")
    if not sound.all():
        # GDAL read on, so QGIS shows these as features without a shape, and users know the layer as what is left.
        fault, repair = stale()
        if lost.all():
            raise damaged(fault, repair)
        warn(
            "damaged",
            f"{label} is damaged: {fault}, so {lost.sum()} of {len(lost)} features have no shape "
            f"and were left out. {repair}",
        )
    return features[~lost].reset_index(drop=True)
