"""The layers in a vector file, a zip or a folder, and reading one of them whole or not at all."""

import json
import re
import shutil
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import geopandas
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from geohyacinth.common import InputError, Warn, WarningLog, bytes_text, check_input, ignore_warning, repeat_warnings
from geohyacinth.common.archives import is_archive, unpack
from geohyacinth.common.files import SIDE_FILES
from geohyacinth.common.limits import MAX_FILE_BYTES
from geohyacinth.geo.read import geoparquet
from geohyacinth.geo.read.mending import Mended, in_osm_order, mend
from geohyacinth.geo.read.offline import offline_vectors, refuse_pointers
from geohyacinth.geo.read.shapefile import declared_kind, read_shapefile
from geohyacinth.geo.shapes import KINDS, parts_of

_TEXT = {".geojson", ".json", ".topojson", ".kml"}
_USUAL = {*_TEXT, ".shp", ".gpkg", ".gdb", ".gml", ".gpx", ".fgb", ".tab", ".mif", ".sqlite", ".dxf", ".osm"}
_USUAL |= geoparquet.SUFFIXES
_HARMLESS = re.compile(r"measured|several features with id|style|user_version|application_id|date|Z type", re.I)


@contextmanager
def _reading(path: Path, label: str, warn: Warn) -> Iterator[None]:
    """Turn GDAL's errors within the block into InputErrors, and pass on warnings that may mean a changed shape."""
    try:
        with warnings.catch_warnings(record=True) as caught, offline_vectors():
            warnings.simplefilter("always")
            yield
    except InputError:
        raise
    except (DataSourceError, DataLayerError, ValueError, shapely.errors.GEOSException) as error:
        detail = str(error).replace(str(path), path.name).split("; It might help")[0].rstrip(".")[:200]
        if "not recognized as" not in detail:
            raise InputError(
                f"{label} cannot be read: {detail}. If QGIS opens it, save it from there as a GeoPackage; if not, it "
                "is damaged, so get a fresh copy."
            ) from None
        if path.suffix.lower() in _USUAL:
            raise InputError(
                f"{label} is damaged, or is not a {path.suffix} file of shapes. Get a fresh copy."
            ) from None
        raise InputError(f"{label} is not a file of shapes. Give a shapefile, GeoPackage, GeoJSON or KML.") from None
    said = [str(warning.message) for warning in caught if warning.category is RuntimeWarning]
    if any(sentence.startswith("Non closed ring") for sentence in said):
        warn("repaired", f"Rings in {label} that did not end where they began were closed.")
    said = [text for text in said if not _HARMLESS.search(text) and not text.startswith("Non closed ring")]
    if said:
        warn("damaged", f"{label} may be damaged; check it in QGIS. On reading it, GDAL said: {said[0][:200]}")


@dataclass
class StoredLayer:
    """One layer of a file, which is read once, on first use."""

    name: str
    declared: str
    """The kind of shape that the file says it holds. KML and mixed layers say "Unknown"."""
    _path: Path
    _inner_name: str | None
    _label: str
    _scratch: Path
    _mended: Mended = field(default_factory=Mended)
    _notes: WarningLog = field(default_factory=lambda: WarningLog(quiet=True))

    @cached_property
    def _content(self) -> tuple[geopandas.GeoDataFrame, WarningLog]:
        notes = self._notes
        options = {"force_2d": True, "on_invalid": "fix"}
        with _reading(self._path, self._label, notes):
            if geoparquet.is_geoparquet(self._path):
                return geoparquet.read_geoparquet(self._path, self._label), notes
            if self._inner_name is None:
                scratch = Path(tempfile.mkdtemp(dir=self._scratch))
                return read_shapefile(self._path, self._label, scratch, notes, **options), notes
            features = pyogrio.read_dataframe(self._path, layer=self._inner_name, **options)
        lost = self._mended.vertices - shapely.get_num_coordinates(features.geometry.to_numpy()).sum()
        if lost > 0:
            notes(
                "damaged",
                f"{lost:,} of the {self._mended.vertices:,} vertices in {self._label} could not be read, so a shape "
                "or an island may be missing. Check the preview, and save the file again from its source.",
            )
        if self._mended.is_in_degrees and features.crs is None:
            features = features.set_crs(4326)
        return features, notes

    def read(self, warn: Warn) -> geopandas.GeoDataFrame:
        """Return the layer's features, and tell ``warn`` of anything that reading them found."""
        features, notes = self._content
        repeat_warnings(notes.codes, warn)
        return features

    def holds(self, kind: str) -> bool:
        """Tell whether the layer has a shape of a kind such as "Polygon". An empty ``kind`` stands for any."""
        if any(other in self.declared for other in KINDS):
            # A GPX file declares five layers, whether or not it uses them.
            return kind in self.declared and (self._path.suffix.lower() != ".gpx" or len(self._content[0]) > 0)
        shapes = self._content[0].geometry.to_numpy()
        return any(len(parts_of(shapes, dimension)) for name, dimension in KINDS.items() if kind in name)


def _readable(path: Path, label: str, scratch: Path, warn: Warn) -> tuple[Path, Mended]:
    """Return the file itself, or a copy in ``scratch`` that GDAL can take, and what mending it found."""
    if path.is_dir():
        return path, Mended()
    suffix = path.suffix.lower()
    size = path.stat().st_size
    if size == 0:
        raise InputError(f"{label} is empty. Download or save it again.")
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{label} is {bytes_text(size)}; the limit is {bytes_text(MAX_FILE_BYTES)}. "
            "Select the features you need in QGIS, and export them."
        )
    if suffix == ".shp":
        return path, Mended()
    copy = Path(tempfile.mkdtemp(dir=scratch)) / re.sub(r"[!?#;]", "_", path.name)
    mended = mend(path.read_bytes(), label, warn) if suffix in _TEXT else Mended()
    mended = in_osm_order(path.read_bytes()) if suffix == ".osm" else mended
    if mended.text is not None:
        copy.write_text(mended.text, encoding="utf-8")
        path = copy
    elif re.search(r"[!?#;]", str(path)):  # pyogrio takes these for parts of an address
        path = Path(shutil.copyfile(path, copy))
    refuse_pointers(path, label)
    if suffix in (".geojsonl", ".geojsons"):
        _check_lines(path, label)
    return path, mended


def _check_lines(path: Path, label: str) -> None:
    """Refuse a GeoJSON sequence with a broken feature, which GDAL would skip without a word."""
    data = path.read_bytes()
    for number, record in enumerate(filter(bytes.strip, data.split(b"\x1e" if b"\x1e" in data else b"\n")), 1):
        try:
            json.loads(record)
        except ValueError:
            raise InputError(f"{label} is damaged: feature {number:,} cannot be read. Get a fresh copy.") from None


def _layers_in(file: Path, label: str, scratch: Path) -> list[StoredLayer]:
    notes = WarningLog(quiet=True)
    path, mended = _readable(file, label, scratch, notes)
    if geoparquet.is_geoparquet(path):
        return [StoredLayer(file.stem, "Unknown", path, None, label, scratch)]
    if path.suffix.lower() == ".shp":
        return [StoredLayer(file.stem, declared_kind(path), path, None, label, scratch)]
    with _reading(path, label, ignore_warning):
        listed = pyogrio.list_layers(path)
    return [StoredLayer(name, kind, path, name, label, scratch, mended, notes) for name, kind in listed if kind]


def _layers_among(files: Iterator[Path], folder: Path, label: str, scratch: Path) -> list[StoredLayer]:
    """List the layers in the files of a folder or a zip. Layers of the same name are told apart by their paths."""
    found = [
        (file.relative_to(folder).as_posix(), layer)
        for file in sorted(files)
        if file.suffix.lower() in _USUAL and not file.name.startswith(".")
        if file.suffix.lower() != ".json" or b'"Feature' in file.read_bytes()  # portals add metadata as JSON
        for layer in _layers_in(file, f"{file.name} in {label}", scratch)
    ]
    times = Counter(layer.name for _, layer in found)
    for place, layer in found:
        if times[layer.name] > 1:
            layer.name = place if Path(place).stem == layer.name else f"{place}/{layer.name}"
    return [layer for _, layer in found]


@contextmanager
def open_layers(path: Path) -> Iterator[list[StoredLayer]]:
    """Yield every layer of shapes in a file, zip or folder. They can be read until the block ends.

    Raises:
        InputError: If there is no such layer, or the file cannot be read.
    """
    check_input(path)
    if path.suffix.lower() in SIDE_FILES:
        raise InputError(f"{path.name} is only one part of a layer. Give the main file, such as {path.stem}.shp.")
    with tempfile.TemporaryDirectory(prefix="geohyacinth-", ignore_cleanup_errors=True) as temporary:
        scratch = Path(temporary)
        try:
            if path.is_dir() and path.suffix.lower() != ".gdb":
                layers = _layers_among(path.iterdir(), path, path.name, scratch)
            elif is_archive(path):
                folder = scratch / "unpacked"
                folder.mkdir()
                unpack(path, folder)
                layers = _layers_among(folder.rglob("*"), folder, path.name, scratch)
            else:
                layers = _layers_in(path, path.name, scratch)
            if not layers:
                raise InputError(
                    f"{path.name} holds no shapes. Give a shapefile, GeoPackage, GeoJSON or KML that does."
                    + (" If it holds rasters or another zip, unzip it first." if is_archive(path) else "")
                )
            yield layers
        except OSError as error:
            raise InputError(
                f"Cannot read {error.filename or path}: {error.strerror or error}. Check its permissions and free disk."
            ) from None
