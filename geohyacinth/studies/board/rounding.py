"""Figures as a board should hear them: with no more digits than a forecast can bear."""

from collections.abc import Sequence
from dataclasses import dataclass

from geohyacinth.common import decimals_for, large_number_text, money_text, rounded
from geohyacinth.studies.core.measures import BREAK_EVEN, Measure

_ROUGH_FROM_PCT = 110
"""Weed that has grown well past its start is known to two digits at best."""
_ENOUGH_DRAWS = 60
"""If all of so many succeed, the chance is over 95%, with 95% confidence."""


def rough_money(amount: float, currency: str, digits: int = 2) -> str:
    """Write an amount of money to so many significant digits."""
    amount = rounded(amount, digits)
    return money_text(amount, currency, decimals=2 if amount % 1 else 0)


def rough_chance(share: float, draws: int) -> str:
    """Write a chance to the nearest 5%, and never as certain or impossible. A few draws are only counted."""
    if draws < _ENOUGH_DRAWS:
        return f"{round(share * draws)} in {draws}"
    return "over 95%" if share > 0.975 else "under 5%" if share < 0.025 else f"{5 * round(20 * share)}%"


@dataclass(frozen=True)
class Scale:
    """Writes the values of one measure. Percentages are whole, unless the plans then look alike."""

    measure: Measure
    currency: str
    values: Sequence[float]

    def __call__(self, value: float) -> str:
        """Write one value."""
        if self.measure is BREAK_EVEN:
            return f"{self.currency}{value:.2g}"
        if self.measure.unit == "money":
            return rough_money(value, self.currency)
        if self.measure.unit == "litres":
            return f"{large_number_text(rounded(value), less='z,.0f')} litres"
        if self.measure.unit.startswith("%") and value >= _ROUGH_FROM_PCT:
            return self.measure.text(rounded(value), 0, self.currency)
        whole = max(self.values) - min(self.values) >= 3
        return self.measure.text(value, 0 if whole else decimals_for(self.values) - 1, self.currency)

    def span(self, low: float, high: float) -> str:
        """Write a range, or one value if both ends read alike."""
        return self(low) if self(low) == self(high) else f"{self(low)} to {self(high)}"
