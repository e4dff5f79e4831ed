"""Unpacking a zip or KMZ, so that its files are checked and read like any others."""

import shutil
import zipfile
import zlib
from pathlib import Path

from geohyacinth.common import InputError, bytes_text
from geohyacinth.common.limits import MAX_FILE_BYTES, MAX_ZIP_MEMBERS


def is_archive(path: Path) -> bool:
    return path.suffix.lower() in (".zip", ".kmz", ".shz")


def unpack(path: Path, folder: Path) -> None:
    """``zipfile`` keeps every member inside the folder, and stops at the size that the archive declares."""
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
