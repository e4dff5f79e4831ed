"""A scenario as it is kept in results and recognised by checkpoints."""

import datetime
import hashlib
import json
from pathlib import Path
from typing import Any

from geohyacinth.scenario.files import convert_leaves
from geohyacinth.scenario.loading import Document, as_tables, input_files, source_file
from geohyacinth.scenario.schema import Scenario, given_keys
from geohyacinth.scenario.sections.base import in_memory


def _as_text(data: Any) -> str:
    """Return the content of a shape or a table in memory as text, to be hashed."""
    if hasattr(data, "wkt") and not hasattr(data, "to_csv"):
        return str(data.wkt)
    return f"{getattr(data, 'crs', '')}\n{data.to_csv(index=False)}"


def _for_json(value: Any, name: str) -> Any:
    if in_memory(value):
        return f"<{type(value).__name__} in memory>"
    if isinstance(value, datetime.date):
        return value.isoformat()
    return value if isinstance(value, str | int | float) else str(value)


def resolved(scenario: Document, **instead: Any) -> dict[str, Any]:
    """Return every key with its value or its default, in a form fit for JSON. ``instead`` replaces whole sections."""
    return dict(convert_leaves(as_tables(scenario, defaults=True) | instead, _for_json))


def fingerprint(scenario: Scenario) -> str:
    """Return a hash of the given keys and of the content of the inputs. It stays the same when the folder moves."""
    digest = hashlib.sha256()

    def content(value: Any, name: str) -> Any:
        if in_memory(value):
            digest.update(_as_text(value).encode())
        return value.name if isinstance(value, Path) else _for_json(value, name)

    digest.update(json.dumps(convert_leaves(given_keys(scenario), content), sort_keys=True).encode())
    for path in sorted(set(input_files(scenario)) - {source_file(scenario)}, key=lambda path: (path.name, path)):
        files = sorted(path.rglob("*")) if path.is_dir() else [path]
        for file in files:
            # Results and checkpoints may be written into a folder of inputs, and must not count as inputs.
            is_output = ".checkpoint" in file.parent.name or (file != path and file.suffix == ".nc")
            if file.is_file() and not is_output:
                with file.open("rb") as stream:
                    digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()
