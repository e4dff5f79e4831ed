"""The keys that every table takes, in the form that its reader uses."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class TableKeys:
    """What the user has said about a table. Each key overrules what the reader would find by itself."""

    columns: Mapping[str, str | bool] = field(default_factory=dict)
    """The heading or the number of the column for each quantity. False leaves a quantity unread."""
    units: str | Mapping[str, str] | None = None
    """One unit for all the columns that it can measure, or a unit for each quantity."""
    heading_row: int | None = None
    """The line that holds the headings, counted from 1; or 0 if there is none."""
    decimal: str | None = None
    """The decimal mark."""
    missing: Sequence[float | str] = ()
    """Further numbers and words that stand for a gap."""
    date_order: str | None = None
    """One of ``dates.ORDERS``."""
    where: str | None = None
    """An SQLite condition that picks rows."""
    layer: str | None = None
    """The sheet of a workbook, the layer of a GeoPackage, or the file in a zip."""
    key: Callable[[str], str] = str
    """Turns the name of a key into what a message calls it, such as "units under [wind]"."""

    def named(self, quantity: str) -> str | None:
        """Give the heading that the user named for a quantity, if any."""
        heading = self.columns.get(quantity)
        return heading if isinstance(heading, str) else None
