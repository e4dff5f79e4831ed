"""The one set of formats for numbers, dates and lists in what people read."""

import datetime
import math
from collections.abc import Iterable, Sequence


def counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def area_text(m2: float) -> str:
    if abs(m2) < 1e4:
        return f"{m2:,.0f} m²"
    return f"{m2 / 1e4:,.2f} ha" if abs(m2) < 1e7 else f"{m2 / 1e6:,.2f} km²"


def mass_text(kg: float) -> str:
    return f"{kg:,.0f} kg" if abs(kg) < 1e4 else f"{kg / 1000:,.0f} tonnes"


def money_text(amount: float, currency: str, *, decimals: int = 2) -> str:
    gap = " " if len(currency) > 1 else ""
    return f"{'-' if round(amount, decimals) < 0 else ''}{currency}{gap}{abs(amount):,.{decimals}f}"


def distance_text(metres: float) -> str:
    return f"{metres / 1000:,.1f} km" if metres >= 1000 else f"{metres:.0f} m"


def bytes_text(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{math.ceil(count / 1e6):,} MB"


def time_text(seconds: float) -> str:
    for unit, size in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{seconds:.0f} s"


def large_number_text(value: float, millions: str = ",g", less: str = ",g") -> str:
    """In millions or billions where it has them. The other arguments are format specifications."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{value / size:{millions}} {word}"
    return format(value + 0, less)


def litres_text(litres: float) -> str:
    return f"{large_number_text(litres, ',.1f', 'z,.0f')} litres"


def share_text(share: float, decimals: int = 1) -> str:
    """A share as a percentage: never 0% for something, nor 100% for not quite all."""
    step = 10.0 ** -(decimals + 2)
    if 0 < share < step:
        return f"under {step:.{decimals}%}"
    return f"over {1 - step:.{decimals}%}" if 1 - step / 2 <= share < 1 else f"{share:.{decimals}%}"


def decimals_for(values: Iterable[float]) -> int:
    """Enough to show three digits of the spread: on a large water, control changes a small share."""
    figures = list(values)
    spread = max(figures) - min(figures)
    return min(max(2 - math.floor(math.log10(spread)), 1), 7) if spread > 0 else 1


def date_text(date: datetime.date | str) -> str:
    """With the month in letters, which reads the same in every country."""
    date = datetime.date.fromisoformat(date) if isinstance(date, str) else date
    return f"{date.day} {date:%b %Y}"


def listing(words: Iterable[object], most: int = 12) -> str:
    words = list(words)
    more = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(map(str, words[:most])) + more or "none"


def aligned(rows: Sequence[Sequence[str]], left: Sequence[int] = (0,)) -> str:
    """Rows of cells as columns of text. Those not named in ``left`` are aligned right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join(cell.ljust(widths[i]) if i in left else cell.rjust(widths[i]) for i, cell in enumerate(row))
        for row in rows
    )
    return "\n".join(f"  {line}".rstrip() for line in lines)


def place_text(longitude: float, latitude: float, decimals: int) -> str:
    east = (longitude + 180) % 360 - 180
    north_south, east_west = "S" if latitude < 0 else "N", "W" if east < 0 else "E"
    return f"{abs(latitude):.{decimals}f}° {north_south}, {abs(east):.{decimals}f}° {east_west}"
