"""The ~ that stands for the home folder, which Windows shells and Python leave as it is."""

import os
from pathlib import Path


def expand_home(path: str | os.PathLike[str]) -> Path:
    """Replace a leading ~ by the home folder. Unlike ``Path.expanduser``, this accepts a file named ~dam.shp."""
    return Path(os.path.expanduser(path))  # noqa: PTH111
