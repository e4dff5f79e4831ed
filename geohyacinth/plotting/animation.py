"""The map through time, as an animated GIF."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from geohyacinth.analysis.frames import frames_of, map_dates
from geohyacinth.analysis.phrases import footnote_text, is_drifting
from geohyacinth.common import check_named, date_text, replacing
from geohyacinth.plotting.chart_data import cover_chart
from geohyacinth.plotting.map_figures import MapSheet, map_sheet
from geohyacinth.plotting.map_layout import Footer
from geohyacinth.plotting.saving import one_font_warning
from geohyacinth.plotting.style import INK
from geohyacinth.storage.result_file import StoredRun, protected_files

MAX_FRAMES = 100
_LOOP_MS = 8000
_QUICKEST_FRAME_MS = 140
"""Drifting mats jump between frames, and would flicker at a quicker pace."""
_SLOWEST_FRAME_MS = 500
_LAST_FRAME_MS = 2000
_COLOURS = 255
"""A GIF holds 256. The last is left free to mark the pixels that a frame does not change."""


def _add_cursor(result: StoredRun, sheet: MapSheet) -> tuple[list[Artist], Callable[[np.datetime64], None]]:
    """Put a cursor on the sheet's chart, if it has one. Return its artists, and a function that moves it to a date."""
    axes = sheet.layout.chart_axes
    if axes is None:
        return [], lambda date: None
    dates = result.daily.index.to_numpy()
    cover = cover_chart(result).curves[0]
    line = axes.axvline(dates[0], color=INK, lw=1, clip_on=False)
    (dot,) = axes.plot(dates[:1], cover.values[:1], "o", color=cover.colour, mec="white", ms=8, clip_on=False)

    def move(date: np.datetime64) -> None:
        line.set_xdata(np.array([date, date]))
        dot.set_data(np.array([date]), [cover.values[np.searchsorted(dates, date)]])

    return [line, dot], move


def _pictures(result: StoredRun, sheet: MapSheet, frames: Sequence[int]) -> Iterator[Image.Image]:
    """Draw each frame. What stands still is drawn once, and only the maps, the date and the cursor are drawn again."""
    dates = map_dates(result)
    cursor, move_cursor = _add_cursor(result, sheet)
    moving = [*sheet.layout.panels, sheet.layout.date, *cursor]
    for artist in moving:
        artist.set_animated(True)
    canvas = FigureCanvasAgg(sheet.layout.figure)
    canvas.draw()
    background = canvas.copy_from_bbox(sheet.layout.figure.bbox)
    for number, frame in enumerate(frames):
        if number:  # the sheet was made with the first frame on it
            for image, values in zip(sheet.images, next(sheet.later_values), strict=True):
                image.set_data(values)
        sheet.layout.date.set_text(date_text(dates[frame]))
        move_cursor(np.datetime64(dates[frame]))
        canvas.restore_region(background)
        for artist in moving:
            sheet.layout.figure.draw_artist(artist)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def write_animation(result: StoredRun, path: Path, field: str, bounds: Sequence[float] | None) -> None:
    """Write a field's maps as a GIF that loops. Drifting mats also get their curve of cover, with a cursor.

    Args:
        result: The run. Up to ``MAX_FRAMES`` of its maps are shown, evenly spread.
        path: The GIF file.
        field: The name of the mapped variable.
        bounds: The west, south, east and north edges to show, in metres; or None for the whole water.
    """
    frames = frames_of(result, None, MAX_FRAMES)
    check_named(path, (".gif",), protected_files(result))
    footer = Footer(cover_chart(result), footnote_text(result.summary)) if is_drifting(result.summary) else Footer()
    sheet = map_sheet(result, field, frames, bounds, close_ups=True, footer=footer)
    pictures: list[Image.Image] = []
    with one_font_warning():
        for picture in _pictures(result, sheet, frames):
            # The first frame's key holds every colour. One palette for all keeps what stands still from flickering.
            palette = pictures[0] if pictures else picture.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE)
            pictures.append(picture.quantize(palette=palette, dither=Image.Dither.NONE))
    frame_ms = int(np.clip(_LOOP_MS // len(frames), _QUICKEST_FRAME_MS, _SLOWEST_FRAME_MS))
    durations = [frame_ms] * (len(frames) - 1) + [_LAST_FRAME_MS]
    with replacing(path) as temporary:
        pictures[0].save(temporary, save_all=True, append_images=pictures[1:], duration=durations, loop=0)
