"""The HTML templates. Everything that goes into them is escaped."""

import base64
import io
from functools import cache

import jinja2
from PIL import Image

from geohyacinth.analysis.frames import date_text
from geohyacinth.plotting import style
from geohyacinth.plotting.chart_data import tick_text


@cache
def templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"date": date_text, "tick": tick_text}
    environment.globals["style"] = style
    return environment


def png_address(picture: Image.Image | bytes) -> str:
    """A picture as a ``data:`` address, which needs no other file."""
    if isinstance(picture, Image.Image):
        picture.save(buffer := io.BytesIO(), "png")
        picture = buffer.getvalue()
    return f"data:image/png;base64,{base64.b64encode(picture).decode()}"
