"""Recognising a column by its heading."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from geohyacinth.common.text import compact, in_code_page

_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp850", "cp874", "mac_roman"]
_CODE_PAGES += ["cp932", "gbk", "cp949", "cp950"]


def _spellings(heading: str) -> set[str]:
    """Spell a heading in every code page, since a file does not say which it is in."""
    spellings = {heading}
    for page in () if heading.isascii() else _CODE_PAGES:
        with suppress(UnicodeError):
            spellings.add(in_code_page(heading, page))
    return spellings


@dataclass(frozen=True)
class ColumnSpec:
    """A column to look for."""

    what: str
    """What it holds, as a plural: "dates"."""
    usual: Sequence[str] | Callable[[str], int | None]
    """Its usual names, best first; or a function from a heading to its rank, 0 being best."""
    named: str | None = None
    """The heading that the user gave, which alone counts then; or the column's number, counted from 1."""
    key: str | None = None
    """How the user can give one: "columns.date under [climate]"."""

    def rank(self, heading: str) -> int | None:
        """Say how well a heading fits: lower is better, and None is not at all."""
        if self.named is not None:
            if heading == self.named.strip():
                return 0
            name = compact(self.named)
            spellings = _spellings(heading)
            if name and name in map(compact, spellings):
                return 1
            return 2 if name and name in (compact(_BRACKETS.sub("", text)) for text in spellings) else None
        if callable(self.usual):
            return self.usual(heading)
        forms = {compact(heading), compact(_BRACKETS.sub("", heading))}
        return next((rank for rank, name in enumerate(self.usual) if compact(name) in forms), None)
