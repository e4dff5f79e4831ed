"""Finding the files that ship with the package, and writing files without ever losing one."""

import os
import secrets
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ._errors import InputError


def bundled(folder: str) -> Path:
    """A top-level folder of the repository, which a wheel carries inside the package."""
    package = Path(__file__).parent
    installed = package / "_bundled" / folder
    return installed if installed.is_dir() else package.parent / folder


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any work is done, an output that is an input or cannot be written."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the output a file name.")
    if path.exists():
        if not path.is_file():
            raise InputError(f"{path} is not an ordinary file. Give the output another name.")
        if any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(f"{path} is one of the inputs. Give the output another name.")
        if not os.access(path, os.W_OK):
            raise InputError(f"{path} is read-only. Give the output another name.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Choose a folder that you can write to."
        ) from error


@contextmanager
def replacing(path: Path, folder: Path | None = None) -> Iterator[Path]:
    """Yield a temporary name that becomes ``path`` only if the block succeeds.

    The temporary file lies in ``folder``, which must be on the same disk; by default beside ``path``.
    """
    temporary = (folder or path.parent) / f".{path.stem[:40]}-{secrets.token_hex(4)}{path.suffix}"
    try:
        yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
