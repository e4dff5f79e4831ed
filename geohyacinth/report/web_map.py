"""Interactive maps. folium pastes text into its page unescaped, so none of the user's goes in."""

from collections.abc import Mapping
from typing import Any

import geopandas
import numpy as np
import shapely
from PIL import Image
from pyproj import CRS
from rasterio.transform import Affine
from rasterio.warp import Resampling, reproject, transform_bounds

from geohyacinth.analysis.frames import map_dates
from geohyacinth.common import GeohyacinthError, date_text
from geohyacinth.geo.shapes import parts_of
from geohyacinth.plotting.close_ups import active_places
from geohyacinth.plotting.map_extent import Bounds
from geohyacinth.plotting.map_views import View
from geohyacinth.plotting.style import INK, MARKS, OPEN_WATER, Scale, scale_of
from geohyacinth.report.templating import png_address, templates
from geohyacinth.storage.result_file import StoredRun

_WEB = "EPSG:3857"
_DEEPEST_ZOOM = 22
_PIXELS = 1400
_MAX_SHARP_PLACES = 40


def _folium() -> Any:
    try:
        import folium
    except ImportError:
        advice = 'In the geohyacinth folder, run: pip install ".[notebooks]"'
        raise GeohyacinthError(f"explore() needs folium. {advice}") from None
    return folium


def explore_site(shapes: Mapping[str, shapely.Geometry], crs: CRS, tiles: str | None, *, fill: bool = True) -> Any:
    """Return a folium map of a water and its marks.

    Args:
        shapes: The ``water``, and any shapes that ``MARKS`` names.
        crs: Their coordinate system.
        tiles: folium's name for the base map, or None for none.
        fill: Whether to colour the inside of polygons.
    """
    folium = _folium()
    web_map = folium.Map(tiles=None, control_scale=True, max_zoom=_DEEPEST_ZOOM)
    if tiles is not None:
        folium.TileLayer(tiles, max_zoom=_DEEPEST_ZOOM, max_native_zoom=19).add_to(web_map)
    degrees = geopandas.GeoSeries(dict(shapes), crs=crs).to_crs(4326).to_dict()
    for name, (label, colour) in {"water": ("water", INK), **MARKS}.items():
        if name in degrees and not degrees[name].is_empty:
            look = {"color": colour, "weight": 1 if name == "water" else 3, "fill": fill, "fillColor": OPEN_WATER}
            if name != "water" and shapely.get_dimensions(degrees[name]) == 2:
                look |= {"weight": 2, "dashArray": "4 5"}
            if name == "release_points":
                look = {"color": "white", "weight": 1, "fill": True, "fillColor": colour, "fillOpacity": 1}
            shape = shapely.transform(degrees[name], lambda xy: xy.round(7))
            layer = {"name": label, "tooltip": None if name == "water" else label, "style": look}
            folium.GeoJson(shape, marker=folium.CircleMarker(radius=4, **look), **layer).add_to(web_map)
    west, south, east, north = degrees["water"].bounds
    web_map.fit_bounds([(south, west), (north, east)])
    return web_map


def _outline_css(water: shapely.Geometry, bounds: Bounds) -> str:
    """Return the water within some bounds as one CSS polygon.

    CSS has no polygons with several rings. So the path goes back to one corner after each ring, which adds no area.
    """
    west, south, east, north = bounds
    rings = shapely.get_rings(parts_of(shapely.clip_by_rect(water, *bounds), 2))
    xy = np.concatenate([[(west, north)], *(np.r_[shapely.get_coordinates(ring), [(west, north)]] for ring in rings)])
    percent = 100 * (xy - (west, north)) / (east - west, south - north)
    return f"polygon(evenodd,{','.join(f'{x:.3f}% {y:.3f}%' for x, y in percent)})"


def _transform(bounds: Bounds, cells: np.ndarray) -> Affine:
    west, south, east, north = bounds
    return Affine((east - west) / cells.shape[1], 0, west, 0, (south - north) / cells.shape[0], north)


def _add_overlay(group: Any, view: View, frame: int, crs: CRS, scale: Scale, water: shapely.Geometry) -> None:
    """Add a view's picture to a layer. It is first warped to the web map's projection, which the browser cannot do."""
    folium = _folium()
    values = next(view.read([frame]))
    bounds = transform_bounds(crs, _WEB, *view.cells)
    width = bounds[2] - bounds[0]
    height = bounds[3] - bounds[1]
    pixel = max(width, height) / (300 if view.name else _PIXELS)
    warped = np.full((max(round(height / pixel), 1), max(round(width / pixel), 1)), np.nan, np.float32)
    source = _transform(view.cells, values)
    target = _transform(bounds, warped)
    grids = {"src_transform": source, "src_crs": crs, "dst_transform": target, "dst_crs": _WEB}
    reproject(values, warped, dst_nodata=np.nan, resampling=Resampling.bilinear, **grids)
    colours = scale.colours["cmap"](scale.colours["norm"](np.ma.masked_invalid(warped)), bytes=True)
    west, south, east, north = transform_bounds(_WEB, "EPSG:4326", *bounds)
    picture = png_address(Image.fromarray(colours))
    name = f"water{view.name}"
    corners = [(south, west), (north, east)]
    folium.raster_layers.ImageOverlay(picture, corners, pixelated=False, class_name=name).add_to(group)
    # The browser cuts the picture off at the shore, so that the edge stays sharp however far one zooms in.
    group.get_root().header.add_child(
        folium.Element(f"<style>.{name} {{clip-path: {_outline_css(water, bounds)}}}</style>")
    )


def explore_result(result: StoredRun, field: str, frame: int, tiles: str | None) -> Any:
    """Return a folium map of one field on one stored frame, with sharper pictures where control acts."""
    folium = _folium()
    scale = scale_of(result, field)
    date = date_text(map_dates(result)[frame])
    web_map = explore_site(result.shapes.to_dict(), result.crs, tiles, fill=False)
    group = folium.FeatureGroup(scale.label).add_to(web_map)
    water = result.shapes[["water"]].to_crs(_WEB).iloc[0]
    places = enumerate(active_places(result, _MAX_SHARP_PLACES), 1)
    for view in (View(result, field, pixels=_PIXELS), *(View(result, field, box, str(n)) for n, box in places)):
        _add_overlay(group, view, frame, result.crs, scale, water)
    key = templates().get_template("web_key.html").render(scale=scale, date=date)
    web_map.get_root().html.add_child(folium.Element(key))
    folium.LayerControl().add_to(web_map)
    return web_map
