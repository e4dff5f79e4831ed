"""The HTML templates. Everything that goes into them is escaped."""

import base64
import io
from functools import cache

import jinja2
from PIL import Image

from geohyacinth.common import date_text, large_number_text
from geohyacinth.plotting import style


@cache
def templates() -> jinja2.Environment:
    """Return the environment that loads the templates, with filters for dates and ticks."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"date": date_text, "tick": large_number_text}
    environment.globals["style"] = style
    return environment


def png_address(picture: Image.Image | bytes) -> str:
    """Return a picture, or the bytes of a PNG file, as a ``data:`` address, which needs no other file."""
    if isinstance(picture, Image.Image):
        buffer = io.BytesIO()
        picture.save(buffer, "png")
        picture = buffer.getvalue()
    return f"data:image/png;base64,{base64.b64encode(picture).decode()}"
