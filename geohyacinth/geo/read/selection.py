"""Picking features by name, in the same way for every format and for data in memory."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

import geopandas
import numpy as np
import pandas as pd

from geohyacinth.common import InputError
from geohyacinth.common.text import plain


def attributes(features: geopandas.GeoDataFrame) -> pd.DataFrame:
    """Return the features' columns without their shapes."""
    return pd.DataFrame(features.drop(columns=features.geometry.name))


def find_column(features: geopandas.GeoDataFrame, wanted: str) -> str | None:
    """Return a column's name as the features spell it, or None if they lack it.

    Shapefiles change the case of a column's name, and keep only its first ten letters, so both are allowed for.
    """
    columns = [column for column in attributes(features).columns if isinstance(column, str)]
    near = (column for column in columns if column.casefold() in (wanted.casefold(), wanted[:10].casefold()))
    return wanted if wanted in columns else next(near, None)


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).replace("’", "'").casefold().split())


def _texts(features: geopandas.GeoDataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Return the columns that can hold text, and a list of the distinct texts in them."""
    table = attributes(features)
    table = table.loc[:, [dtype.kind == "O" for dtype in table.dtypes]].astype(object)
    table = table.where(table.map(lambda cell: isinstance(cell, str)), "")
    return table, [text for text in pd.unique(table.to_numpy().ravel()) if text.strip()]


def _without_accents(text: str) -> str:
    return plain(_plain(text))


def rows_named(features: geopandas.GeoDataFrame, name: str) -> np.ndarray:
    """Return whether each row has this text in any column.

    Case never counts, and accents count only if they tell two names apart.
    """
    table, texts = _texts(features)
    spellings = [text for text in texts if _plain(text) == _plain(name)]
    wanted = _without_accents(name)
    spellings = spellings or [text for text in texts if _without_accents(text) == wanted]
    # OpenStreetMap joins a lake's names in two languages with a stroke.
    spellings = spellings or [text for text in texts if wanted in _without_accents(text).split(" / ")]
    return np.asarray(table.isin(spellings).any(axis=1).to_numpy(bool))


def no_such_name(layers: Iterable[geopandas.GeoDataFrame], name: str, label: str) -> InputError:
    """Make the error for a name that no feature of these layers has. It suggests the nearest names."""
    known = {_without_accents(text): text.strip() for layer in layers for text in _texts(layer)[1] if len(text) < 200}
    if not known:
        return InputError(f"Nothing in {label} has a name. Remove name, or pick the water with where or clip.")
    wanted = _without_accents(name)
    near = sorted((text for text in known if wanted in text), key=len) + get_close_matches(wanted, known, 5, 0.5)
    near = list(dict.fromkeys(near))[:5] or get_close_matches(wanted, known, 5, 0)
    nearest = ", ".join(repr(known[text]) for text in near)
    message = f"Nothing in {label} is named {name!r}. The nearest names are: {nearest}."
    if not name.isascii() and not any(wanted[:3] in text for text in near):
        message += " If they look garbled, save the file as UTF-8, or name its code page in a .cpg file."
    return InputError(message)


def example_name(features: geopandas.GeoDataFrame) -> str | None:
    """Return the name of the first feature that has one, or None if no column looks like names."""
    table = _texts(features)[0]
    columns = [column for column in table.columns if re.search("name|naam|nom|nym", str(column), re.IGNORECASE)]
    return next((text.strip() for text in table[columns].to_numpy().ravel() if len(text.strip()) > 1), None)
