"""The map through time, as an animated GIF."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from geohyacinth.analysis.frames import frames_of, map_dates
from geohyacinth.common import check_named, date_text, replacing
from geohyacinth.plotting.map_figures import map_sheet
from geohyacinth.plotting.saving import one_font_warning
from geohyacinth.storage.result_file import StoredRun, protected_files

MAX_FRAMES = 100
_LOOP_MS, _PAUSE_MS = 8000, 2000


def write_animation(result: StoredRun, path: Path, field: str, bounds: Sequence[float] | None) -> None:
    frames = frames_of(result, None, MAX_FRAMES)
    check_named(path, (".gif",), protected_files(result))
    sheet, images, later = map_sheet(result, field, frames, bounds, close_ups=True)
    canvas, dates, pictures = FigureCanvasAgg(sheet.figure), map_dates(result), list[Image.Image]()
    with one_font_warning():
        for frame in frames:
            for image, values in zip(images, next(later), strict=True) if pictures else ():
                image.set_data(values)
            sheet.date.set_text(date_text(dates[frame]))
            canvas.draw()
            picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
            # The first frame's key holds every colour. One palette for all keeps what stands still from flickering.
            palette = pictures[0] if pictures else picture.quantize(255, Image.Quantize.MAXCOVERAGE)
            pictures.append(picture.quantize(palette=palette, dither=Image.Dither.NONE))
    durations = [min(_LOOP_MS // len(frames), 500)] * (len(frames) - 1) + [_PAUSE_MS]
    with replacing(path) as temporary:
        pictures[0].save(temporary, save_all=True, append_images=pictures[1:], duration=durations, loop=0)
