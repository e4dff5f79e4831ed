"""Sections as plain tables, and changing them by dotted keys."""

from typing import Any

from pydantic import BaseModel

from geohyacinth.common.errors import InputError


def as_tables(value: Any, *, defaults: bool = False) -> Any:
    """Sections as plain dicts: the keys that were given, or all of them. Data in memory is not copied."""
    if isinstance(value, BaseModel):
        keys = [key for key in type(value).model_fields if defaults or key in value.model_fields_set]
        return {key: as_tables(getattr(value, key), defaults=defaults) for key in keys}
    if isinstance(value, dict):
        return {key: as_tables(item, defaults=defaults) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_tables(item, defaults=defaults) for item in value]
    return value


_REPEATED = ("releases", "treatments", "floods", "open_ends")


def change_key(table: Any, path: list[str], value: Any, whole_key: str) -> None:
    key, rest = path[0], path[1:]
    if isinstance(table, list):
        if not key.isdigit():  # no index: every entry
            for entry in table:
                change_key(entry, path, value, whole_key)
        elif int(key) >= len(table):
            raise InputError(f"Cannot set {whole_key}: there are {len(table)} of these, counted from 0.")
        elif rest:
            change_key(table[int(key)], rest, value, whole_key)
        else:
            table[int(key)] = as_tables(value)
    elif not isinstance(table, dict):
        raise InputError(f"Cannot set {whole_key}: {key} is not inside a section. Check the key.")
    elif rest:
        if table.get(key) in (None, []):
            table[key] = [{}] if key in _REPEATED else {}
        change_key(table[key], rest, value, whole_key)
    elif value is None:
        table.pop(key, None)
    else:
        table[key] = as_tables(value)
