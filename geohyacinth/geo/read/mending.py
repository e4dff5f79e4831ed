"""Putting GeoJSON, KML and OSM into their standard form. GDAL drops what departs from it, often without a word."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from typing import Any
from xml.etree import ElementTree

from geohyacinth.common import InputError, Warn
from geohyacinth.common.text import decode

_MOST_JSON_BYTES = 200e6
"""Parsing takes ten times a file's size in memory. Larger files come from programs, which keep to the standard."""
_TWO_BYTE_PAGES = ("cp932", "gbk", "cp950", "cp949")
"""In these code pages half of a character can be a backslash, which breaks JSON that is decoded in any other."""
_KML_SHAPES = {"Point", "LineString", "LinearRing", "Polygon", "MultiGeometry"}
_COORDINATES = re.compile(rb'"coordinates"\s*:([^:}]*)')
_POSITION = re.compile(rb"\[[^][]+]")
"""With ``_COORDINATES``, this counts the vertices of JSON that is not parsed."""


@dataclass(frozen=True)
class Mended:
    """What mending a file has found."""

    text: str | None = None
    """The text that GDAL should read, or None if the file itself will do."""
    vertices: int = 0
    """The number of vertices in the file, or 0 if they were not counted."""
    is_in_degrees: bool = False
    """Whether the format implies WGS 84, although GDAL does not assume it."""


def _as_utf8(data: bytes, label: str) -> str | None:
    """Decode a JSON or XML file that an editor has saved in a way GDAL rejects. Return None if the file is fine."""
    with suppress(UnicodeDecodeError):
        if data.startswith((b"{", b"<")):
            text = data.decode()
            if "\0" not in text and text.rstrip()[-1] in "}>":
                return None
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']((?!utf)[\w-]+)""", data, re.I)
    if declared:
        try:
            data = data.decode(declared[1].decode(), errors="replace").encode()
        except LookupError:
            raise InputError(f"{label} names an unknown encoding. Save it as UTF-8.") from None
    try:
        return re.sub(r"^<\?xml[^>]*>", "", decode(data, label).strip()) or " "
    except InputError:
        raise InputError(f"{label} is damaged: it is not text. Get a fresh copy.") from None


def _parsed(data: bytes, text: str | None, label: str, warn: Warn) -> Any:
    """Parse JSON, or return None if that fails, which leaves the verdict to GDAL."""
    with suppress(ValueError, RecursionError):
        return json.loads(text or data, strict=False)
    for page in _TWO_BYTE_PAGES:
        with suppress(ValueError, RecursionError):
            document = json.loads(data.decode(page), strict=False)
            warn("encoding", f"{label} is not UTF-8, and was read as {page}. If names are garbled, save it as UTF-8.")
            return document
    return None


class _GeoJson:
    """Walks a document, mends it in place and counts its vertices."""

    def __init__(self) -> None:
        self.vertices = 0
        self.faults = set[str]()

    def _coordinates(self, nested: Any) -> None:
        if not isinstance(nested, list) or not nested:
            return
        if any(isinstance(item, list) for item in nested):
            for item in nested:
                self._coordinates(item)
            return
        self.vertices += 1
        if any(isinstance(number, str) for number in nested):
            with suppress(ValueError, TypeError):
                nested[:] = map(float, nested)
                self.faults.add("coordinates in quotes")

    def geometry(self, shape: Any) -> None:
        if isinstance(shape, dict):
            self._coordinates(shape.get("coordinates"))
            parts = shape.get("geometries")
            if isinstance(parts, list):
                for part in parts:
                    self.geometry(part)

    def features(self, members: list[Any]) -> Iterator[dict[str, Any]]:
        for member in members:
            if not isinstance(member, dict):
                continue
            if member.get("type") != "Feature":
                self.faults.add('features without "type": "Feature"')
            if isinstance(member.get("features"), list):
                yield from self.features(member["features"])
                continue
            is_bare = "coordinates" in member or "geometries" in member
            feature = {"geometry": member} if is_bare and "geometry" not in member else member
            self.geometry(feature.get("geometry"))
            yield {"properties": {}} | feature | {"type": "Feature"}


def _json(data: bytes, text: str | None, label: str, warn: Warn) -> Mended:
    """Mend GeoJSON or TopoJSON, and count its vertices. ``text`` is from ``_as_utf8``."""
    document = _parsed(data, text, label, warn) if len(data) <= _MOST_JSON_BYTES else None
    if isinstance(document, list) and document:
        document = {"type": "FeatureCollection", "features": document}
        text = ""
    if not isinstance(document, dict):
        return Mended(text, sum(len(_POSITION.findall(found[1])) for found in _COORDINATES.finditer(data)))
    kind = str(document.get("type", "")).lower()
    walk = _GeoJson()
    if kind == "featurecollection" and isinstance(document.get("features"), list):
        document |= {"type": "FeatureCollection", "features": list(walk.features(document["features"]))}
    else:
        walk.geometry(document.get("geometry", document))
    if walk.faults:
        warn("repaired", f"{label} has {' and '.join(sorted(walk.faults))}, against the standard. All were read.")
    rewritten = json.dumps(document) if walk.faults or text is not None else None
    return Mended(rewritten, walk.vertices, kind == "topology")


def _mend_rings(polygon: ElementTree.Element) -> bool:
    """Give each ring of a KML polygon a boundary element of its own. Return whether any lacked one."""
    outer, inner = (polygon.findall(f"{side}BoundaryIs/LinearRing/coordinates") for side in ("outer", "inner"))
    rings = outer + [ring for ring in polygon.iter("coordinates") if ring not in outer]
    if len(rings) - len(outer[:1]) == len(inner) == len(polygon.findall("innerBoundaryIs")):
        return False
    polygon.clear()
    for number, ring in enumerate(rings):
        boundary = ElementTree.SubElement(polygon, "innerBoundaryIs" if number else "outerBoundaryIs")
        ElementTree.SubElement(boundary, "LinearRing").append(ring)
    return True


def _gather_shapes(placemark: ElementTree.Element) -> bool:
    """Put a KML placemark's shapes into one collection, if it has several. Return whether it had."""
    shapes = [child for child in placemark if child.tag in _KML_SHAPES]
    if len(shapes) < 2:
        return False
    placemark[:] = [child for child in placemark if child not in shapes]
    ElementTree.SubElement(placemark, "MultiGeometry").extend(shapes)
    return True


def _kml(data: bytes, text: str | None, label: str, warn: Warn) -> Mended:
    """Mend KML that has several rings or shapes where the standard allows one, of which GDAL keeps only the last."""
    try:
        root = ElementTree.fromstring(text or data)
    except (ElementTree.ParseError, ValueError):
        return Mended(text)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    mended = [*map(_mend_rings, root.findall(".//Polygon")), *map(_gather_shapes, root.findall(".//Placemark"))]
    if not any(mended):
        return Mended(text)
    warn("repaired", f"{label} has several rings or shapes where the standard allows one. All were read.")
    root.set("xmlns", "http://www.opengis.net/kml/2.2")
    return Mended(ElementTree.tostring(root, encoding="unicode"))


def in_osm_order(data: bytes) -> Mended:
    """Sort OSM data into nodes, ways and relations, as GDAL needs. Overpass sends them the other way round."""
    kinds = (b"<node ", b"<way ", b"<relation ")
    if not any(0 <= data.find(later) < data.rfind(earlier) for earlier, later in combinations(kinds, 2)):
        return Mended()
    with suppress(ElementTree.ParseError):
        root = ElementTree.fromstring(data)
        # An element that comes twice is given first with its tags and then bare, so the first is kept.
        once = {(part.tag, part.get("id")): part for part in reversed(root) if part.get("id")}
        root[:] = sorted(once.values(), key=lambda part: (part.tag != "node", part.tag != "way"))
        return Mended(ElementTree.tostring(root, encoding="unicode"))
    return Mended()


def mend(data: bytes, label: str, warn: Warn) -> Mended:
    """Put the content of a GeoJSON, TopoJSON or KML file into its standard form, and warn of any repair."""
    text = _as_utf8(data, label)
    is_xml = data.startswith(b"<") if text is None else text.lstrip().startswith("<")
    mend_format = _kml if is_xml else _json
    return mend_format(data, text, label, warn)
