"""The one set of formats for numbers, dates and lists in what people read."""

import datetime
import math
from collections.abc import Iterable, Sequence


def rounded(value: float, digits: int = 2) -> float:
    """Round to so many significant digits."""
    return float(f"{value:z.{digits}g}")


def counted(number: float, noun: str) -> str:
    """Write a number with a noun, which gets an s unless the number is 1: "1,200 points"."""
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def area_text(m2: float) -> str:
    """Write an area in m², ha or km², whichever suits its size."""
    if abs(m2) < 1e4:
        return f"{m2:,.0f} m²"
    return f"{m2 / 1e4:,.2f} ha" if abs(m2) < 1e7 else f"{m2 / 1e6:,.2f} km²"


def mass_text(kg: float) -> str:
    """Write a mass in kg, or in tonnes from 10,000 kg."""
    return f"{kg:,.0f} kg" if abs(kg) < 1e4 else f"{kg / 1000:,.0f} tonnes"


def money_text(amount: float, currency: str, *, decimals: int = 2) -> str:
    """Write an amount after its currency. A currency of several letters is followed by a space: "R5.00", "USD 5.00"."""
    gap = " " if len(currency) > 1 else ""
    sign = "-" if round(amount, decimals) < 0 else ""
    return f"{sign}{currency}{gap}{abs(amount):,.{decimals}f}"


def distance_text(metres: float) -> str:
    """Write a distance in m, or in km from 1,000 m."""
    return f"{metres / 1000:,.1f} km" if metres >= 1000 else f"{metres:.0f} m"


def bytes_text(count: float) -> str:
    """Write a number of bytes in MB, rounded up, or in GB."""
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{math.ceil(count / 1e6):,} MB"


def time_text(seconds: float) -> str:
    """Write a duration in the largest of days, hours, minutes and seconds of which it has at least two."""
    for unit, size in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{seconds:.0f} s"


def large_number_text(value: float, millions: str = ",g", less: str = ",g") -> str:
    """Write a number in millions or billions where it has them.

    Args:
        value: The number.
        millions: The format specification for a count of millions or billions.
        less: The format specification for a number under a million.
    """
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{value / size:{millions}} {word}"
    return format(value + 0, less)


def litres_text(litres: float) -> str:
    """Write a volume, such as "2.5 million litres"."""
    return f"{large_number_text(litres, ',.1f', 'z,.0f')} litres"


def share_text(share: float, decimals: int = 1) -> str:
    """Write a share from 0 to 1 as a percentage. It never shows 0% for something, nor 100% for not quite all."""
    step = 10.0 ** -(decimals + 2)
    if 0 < share < step:
        return f"under {step:.{decimals}%}"
    if 1 - step / 2 <= share < 1:
        return f"over {1 - step:.{decimals}%}"
    return f"{share:.{decimals}%}"


def decimals_for(values: Iterable[float]) -> int:
    """Return the decimals, from 1 to 7, that show three digits of the spread of some values.

    On a large water, control changes only a small share, which a fixed number of decimals would hide.
    Values that are all next to nothing, as after a collapse, get one decimal.
    """
    figures = list(values)
    if max(map(abs, figures)) < 0.05:
        return 1
    spread = max(figures) - min(figures)
    return min(max(2 - math.floor(math.log10(spread)), 1), 7) if spread > 0 else 1


def date_text(date: datetime.date | str) -> str:
    """Write a date, or ISO text of one, as "1 Dec 2026", which reads the same in every country."""
    date = datetime.date.fromisoformat(date) if isinstance(date, str) else date
    return f"{date.day} {date:%b %Y}"


def month_text(date: str) -> str:
    """Write the month of an ISO date, as in "April 2030"."""
    return f"{datetime.date.fromisoformat(date):%B %Y}"


def listing(words: Iterable[object], most: int = 12) -> str:
    """Join up to ``most`` words with commas, and count the rest. No words give "none"."""
    words = list(words)
    more = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(map(str, words[:most])) + more or "none"


def aligned(rows: Sequence[Sequence[str]], left: Sequence[int] = (0,)) -> str:
    """Lay out rows of cells as indented columns. Columns are aligned right, unless their index is in ``left``."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = [cell.ljust(widths[i]) if i in left else cell.rjust(widths[i]) for i, cell in enumerate(row)]
        lines.append(("  " + "  ".join(cells)).rstrip())
    return "\n".join(lines)


def place_text(longitude: float, latitude: float, decimals: int) -> str:
    """Write a place given in degrees, such as "25.7° S, 27.9° E"."""
    east = (longitude + 180) % 360 - 180
    north_south = "S" if latitude < 0 else "N"
    east_west = "W" if east < 0 else "E"
    return f"{abs(latitude):.{decimals}f}° {north_south}, {abs(east):.{decimals}f}° {east_west}"
