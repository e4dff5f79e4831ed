"""Finding the files that ship with the package, and writing files without ever losing one."""

import atexit
import errno
import os
import re
import secrets
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from geohyacinth.common.errors import GeohyacinthError, InputError
from geohyacinth.common.home import expand_home

ONLY_LOCAL_FILES = "Only files on this computer are read. Download it, and give its path."
_READ_SIDE_FILES = {".shx", ".dbf", ".prj", ".cpg", ".tfw", ".pgw", ".jgw", ".wld", ".hdr", ".map", ".id", ".mid"}
SIDE_FILES = _READ_SIDE_FILES | {".qpj", ".qix", ".sbn", ".sbx", ".qmd", ".qml", ".ovr", ".msk", ".xsd", ".gfs"}
SIDE_FILES |= {".gpkg-wal", ".gpkg-shm"}
_NO_ROOM = {errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC)}
_NEARLY_FULL_BYTES = 2**18
_READERS: WeakKeyDictionary[Any, Path] = WeakKeyDictionary()


def bundled(name: str) -> Path:
    """Return the path of a top-level folder or file of the repository, which a wheel carries inside the package."""
    package = Path(__file__).parents[1]
    installed = package / "_bundled" / name
    return installed if installed.exists() else package.parent / name


def for_shell(word: str) -> str:
    """Quote a word of a suggested command, so that it can be pasted into this system's shell."""
    return subprocess.list2cmdline([word]) if os.name == "nt" else shlex.quote(word)


def is_address(text: str) -> bool:
    """Whether this is a URL, also after ``Path`` has tidied it, or lies in one of GDAL's virtual file systems."""
    return bool(re.search(r"(?i)(^|[/\\])[a-z][a-z0-9+]+:(//|[/\\][^/\\]+[.:])|^[/\\]vsi\w+[/\\?]", text.strip()))


def check_input(path: Path) -> None:
    """Refuse a path that leads to no file or folder, and name the nearest one that is there."""
    if is_address(str(path)):
        raise InputError(f"{path.name} is given as an address. {ONLY_LOCAL_FILES}")
    try:
        if path.is_file() or path.is_dir():
            return
        if path.exists():
            raise InputError(f"{path} is not an ordinary file. Save the data to a file first.")
        lost = next(step for step in reversed([path, *path.parents]) if not step.exists())
        others = (entry for entry in lost.parent.iterdir() if entry.suffix.lower() not in SIDE_FILES)
        beside = {entry.name.lower(): entry.name for entry in others}
    except PermissionError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Copy it to a folder of your own.") from None
    except OSError:
        lost = path
        beside = {}
    near = get_close_matches(lost.name.lower(), beside, n=1, cutoff=0.7)
    advice = f"Did you mean {beside[near[0]]} for {lost.name}?" if near else "Check its name and folder."
    raise InputError(f"There is no file {path}. {advice}")


def with_side_files(files: Iterable[Path]) -> list[Path]:
    """Return these files and the side files that decide what is read from them, such as a shapefile's .prj."""
    found = list(files)
    for file in found.copy():
        with suppress(OSError):  # its reader will say what is wrong with it
            beside = sorted(file.parent.iterdir()) if file.is_file() else []
            named_alike = (part for part in beside if part.stem.lower() == file.stem.lower())
            found += [part for part in named_alike if part.suffix.lower() in _READ_SIDE_FILES]
    return found


def _belongs_to(path: Path, source: Path) -> bool:
    """Whether ``path`` is the input ``source``, one of its side files, or an existing file within it."""
    if not os.path.exists(source):  # noqa: PTH110 (Path.exists raises in a folder that is closed to us)
        return False
    if path.exists() and (path.samefile(source) or source.resolve() in path.resolve().parents):
        return True
    name = path.name.lower()
    suffix = path.suffix.lower()
    named_alike = name.removesuffix(suffix) in (source.stem.lower(), source.name.lower(), f"{source.name.lower()}.aux")
    is_side_file = named_alike and suffix in SIDE_FILES | {".xml"}
    return is_side_file and path.parent.exists() and path.parent.samefile(source.parent)


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any work is done, an output that is one of ``inputs`` or cannot be written.

    The output's folder is made if it is missing.

    Raises:
        InputError: If the output is refused.
    """
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the output a file name.")
        source = next((source for source in inputs if _belongs_to(path, source)), None)
        if source:
            part = "one of the inputs" if source.name == path.name else f"part of {source.name}, one of the inputs"
            raise InputError(f"{path} is {part}. Give the output another name.")
        if path.exists():
            if not path.is_file():
                raise InputError(f"{path} is not an ordinary file. Give the output another name.")
            if not os.access(path, os.W_OK):
                raise InputError(f"{path} is read-only. Give the output another name.")
            _check_not_in_use(path)
        blocker = next((folder for folder in path.parents if folder.is_file()), None)
        if blocker:
            raise InputError(f"Cannot write {path}: {blocker} is a file, not a folder. Choose another place.")
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Choose a name and a folder that you can write to."
        ) from error


def check_suffix(path: Path, suffixes: tuple[str, ...]) -> None:
    """Raise an InputError unless a file's name ends in one of the lower-case suffixes, such as ".png"."""
    if path.suffix.lower() not in suffixes and not path.is_dir():
        raise InputError(f"The name {path.name} must end in {' or '.join(suffixes)}. Try {path.stem}{suffixes[0]}.")


def check_named(path: Path, suffixes: tuple[str, ...], inputs: Iterable[Path] = ()) -> None:
    """Check both an output's suffix, as ``check_suffix`` does, and its place, as ``check_output`` does."""
    check_suffix(path, suffixes)
    check_output(path, inputs)


def close_before_replacing(path: Path, reader: Any) -> None:
    """Have ``reader.close()`` called when this Python is about to replace the file, which Windows would refuse."""
    if os.name == "nt":
        _READERS[reader] = path.resolve()


def _close_readers(path: Path) -> None:
    for reference in _READERS.keyrefs():  # a copy, since other threads may be opening files
        reader = reference()
        if reader is not None and _READERS[reader] == path.resolve():
            reader.close()


def _check_not_in_use(path: Path) -> None:
    """Refuse a file that Windows cannot replace because it is open. Renaming it to itself shows that harmlessly."""
    _close_readers(path)
    try:
        if os.name == "nt":
            path.rename(path)
    except PermissionError:
        raise InputError(
            f"{path} is open in another program. Close it there, or give the output another name."
        ) from None


def no_room_for(path: Path) -> OSError:
    """Make the error for a full disk, which some libraries report in their own words or not at all."""
    return OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(path))


def full_disk_text(error: BaseException) -> str | None:
    """Give the message for an error that a full disk caused, and None for any other."""
    is_sqlites = getattr(error, "sqlite_errorname", "") == "SQLITE_FULL"
    if getattr(error, "errno", None) not in _NO_ROOM and not is_sqlites:
        return None
    name = getattr(error, "filename", None) or "the output"
    return (
        f"There is no room to write {name}. Make room on its disk and in the temporary folder, or write it elsewhere. "
        "Any earlier file of that name is unchanged."
    )


@contextmanager
def replacing(path: Path, folder: Path | None = None) -> Iterator[Path]:
    """Yield a temporary name that becomes ``path`` only if the block succeeds.

    The temporary file lies in ``folder``, which must be on the same disk; by default beside ``path``.

    Raises:
        OSError: If the disk is full, whichever library found that out.
    """
    temporary = (folder or path.parent) / f".{path.stem[:40]}-{secrets.token_hex(4)}{path.suffix}"
    try:
        yield temporary
        _close_readers(path)
        temporary.replace(path)
    except GeohyacinthError:
        raise
    except Exception as error:
        # Some libraries report a full disk without an error number, so the disk itself is asked.
        lacks_errno = not (isinstance(error, OSError) and error.errno) and temporary.parent.is_dir()
        if full_disk_text(error) or (lacks_errno and shutil.disk_usage(temporary.parent).free < _NEARLY_FULL_BYTES):
            raise no_room_for(path) from error
        raise
    finally:
        temporary.unlink(missing_ok=True)


def result_path(output: str | os.PathLike[str] | None, inputs: Iterable[Path]) -> Path:
    """Return the absolute path to which a NetCDF result may be written.

    Args:
        output: The path that the user gave, or None for a temporary file that lasts until Python exits.
        inputs: Files that must not be replaced.

    Raises:
        InputError: If the path is an input, cannot be written, or does not end in .nc or .nc4.
    """
    if output is None:
        # Kept until Python exits: a dataset taken from a result reads the file long after the result has gone.
        folder = tempfile.mkdtemp(prefix="geohyacinth-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        output = Path(folder) / "result.nc"
    path = expand_home(output).resolve()
    check_output(path, inputs)
    check_suffix(path, (".nc", ".nc4"))  # so that a slip cannot replace another kind of file
    return path
