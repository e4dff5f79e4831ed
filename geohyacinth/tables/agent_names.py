"""The agent that a cell or a heading of a table names."""

from collections.abc import Collection

from geohyacinth.common.text import compact, words_in
from geohyacinth.tables.names import ColumnSpec
from geohyacinth.tables.table import Column, Table

_WORDS = {
    "weevil": {"weevil", "weevils", "neochetina", "eichhorniae", "bruchi"},
    "planthopper": {"planthopper", "planthoppers", "hopper", "hoppers", "megamelus", "scutellaris"},
}
_HEADINGS = ("agent", "control agent", "biocontrol agent", "agent released", "agent name", "insect", "species")


def agent_in(text: str, others: Collection[str] = ()) -> str | None:
    """Return the one agent that a text names, by a common or a Latin name, or None.

    Args:
        text: A cell or a heading.
        others: The names of further agents, which count if the whole text is one of them.
    """
    for name in others:
        if compact(text) == compact(name):
            return name
    named = [agent for agent, words in _WORDS.items() if words.intersection(words_in(text))]
    return named[0] if len(named) == 1 else None


def agent_column(table: Table, named: str | None, key: str) -> Column | None:
    """Find the column that says which agent each row is of, if there is one with any words in it.

    Args:
        table: The table.
        named: The heading that the user gave, if any.
        key: How the user can give one, for a message.
    """
    column = table.find(ColumnSpec("agents", _HEADINGS, named, key))
    has_words = column is not None and any(letter.isalpha() for text in column.text() for letter in text)
    return column if has_words else None
