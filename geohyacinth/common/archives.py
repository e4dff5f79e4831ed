"""The one opener of zips. It unpacks a zip or a KMZ, so that its files are checked and read like any others."""

import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from geohyacinth.common.errors import InputError
from geohyacinth.common.formats import bytes_text
from geohyacinth.common.limits import MAX_FILE_BYTES, MAX_ZIP_MEMBERS


def is_archive(path: Path) -> bool:
    """Tell whether a file is named as a zip is."""
    return path.suffix.lower() in (".zip", ".kmz", ".shz")


def member_sizes(path: Path | BinaryIO) -> dict[str, int]:
    """List a zip's files, with the bytes that each unpacks to. The result is empty for any other file."""
    try:
        with zipfile.ZipFile(path) as archive:
            return {member.filename: member.file_size for member in archive.infolist()}
    except (zipfile.BadZipFile, OSError):
        return {}


def unpack(path: Path, folder: Path) -> None:
    """Write a zip's files into a folder.

    ``zipfile`` keeps every member inside the folder, and stops at the size that the archive declares.

    Raises:
        InputError: If the zip is too large, damaged or locked.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            size = sum(member.file_size for member in members)
            if size > MAX_FILE_BYTES or len(members) > MAX_ZIP_MEMBERS:
                raise InputError(
                    f"{path.name} expands to {bytes_text(size)} in {len(members):,} files; the limit is "
                    f"{bytes_text(MAX_FILE_BYTES)} in {MAX_ZIP_MEMBERS:,}. Unzip the layer you need, and use that."
                )
            if size > shutil.disk_usage(folder).free:
                raise InputError(f"There is no room to unpack {path.name} in {folder.parent}. Free {bytes_text(size)}.")
            for member in members:
                member.filename = member.filename.replace("\\", "/")  # as old Windows tools write them
                if not member.filename.startswith("__MACOSX/"):
                    archive.extract(member, folder)
    except (zipfile.BadZipFile, zlib.error, EOFError):
        raise InputError(f"{path.name} is damaged or cut short. Download or copy it again.") from None
    except RuntimeError:  # NotImplementedError is one
        raise InputError(f"{path.name} has a password or an unusual compression. Unzip it yourself first.") from None


@contextmanager
def unpacked(path: Path) -> Iterator[list[Path]]:
    """Yield the files of a zip, less the hidden ones, in a temporary folder that goes when the block ends."""
    with tempfile.TemporaryDirectory(prefix="geohyacinth-", ignore_cleanup_errors=True) as folder:
        unpack(path, Path(folder))
        yield sorted(file for file in Path(folder).rglob("*") if file.is_file() and not file.name.startswith("."))
