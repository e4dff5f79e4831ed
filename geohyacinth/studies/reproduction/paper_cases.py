"""The runs behind the paper's figures. Where the text does not give a setting, the caption says what was used."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from geohyacinth.studies.reproduction.cases import Case, Example
from geohyacinth.studies.reproduction.running import Run

_SMALL = Case(width_m=10, height_m=10, days=360, celsius=30, adults=100)
_LARGE = Case(width_m=30, height_m=30, days=180, spacing_m=15, adults=1000)
_ONE_CELL = Case(width_m=1, height_m=1, days=360, edges=1, spacing_m=0.5, adults=20)


class Panel(NamedTuple):
    """One case of a figure, with its title."""

    title: str
    case: Case | Example


class PaperFigure(NamedTuple):
    """A figure of the paper: its title, its caption, its cases, and the days on which it maps them."""

    title: str
    caption: str
    panels: Sequence[Panel]
    map_days: tuple[int, ...] = ()

    def runs(self, panel: Panel, solvers: Sequence[str]) -> dict[str, Run]:
        """Return the runs that a panel needs, by their solvers."""
        if panel.case.site == _ONE_CELL.site:
            # The thesis's solver has no node off its shore, and at a constant temperature the formulations agree.
            solvers = ["published"]
        return {solver: Run(panel.case, solver, self.map_days) for solver in solvers}


PAPER_FIGURES = {
    "figure-5": PaperFigure(
        "Figure 5: adults a month after a release at the edge",
        "The text gives no number or temperature; this is 100 adults at 30 °C. The arc is 4 m from the release.",
        [Panel("", replace(_LARGE, days=30, celsius=30, edges=1, adults=100))],
        (30,),
    ),
    "figure-6": PaperFigure(
        "Figure 6: weed spreading for eight weeks without weevils",
        "The text gives no starting mat or temperature; this is 2 m × 2 m at 70 kg/m², at 30 °C.",
        [Panel("", replace(_LARGE, days=56, celsius=30, adults=0, mat_m=2))],
        (0, 28, 56),
    ),
    "figure-7": PaperFigure(
        "Figure 7: two sizes of release, in a Cape Town January",
        "10 m × 10 m, once, at the middle of each edge. The text names only the larger release.",
        [
            Panel(f"{adults} adults a point", replace(_SMALL, days=90, celsius=None, month=1, adults=adults))
            for adults in (100, 200)
        ],
    ),
    "figure-8": PaperFigure(
        "Figure 8: a summer and a winter release",
        "30 m × 30 m in Cape Town; 1,000 adults, once, at the middle of each edge.",
        [Panel("December", _LARGE), Panel("June", replace(_LARGE, month=6))],
    ),
    "figure-9": PaperFigure(
        "Figure 9: how often to release",
        "10 m × 10 m at 30 °C; 100 adults at the middle of each edge.",
        [Panel(f"Every {days} days" if days else "Once", replace(_SMALL, every_days=days)) for days in (0, 28, 7)],
    ),
    "mkhadzi": PaperFigure(
        "Mkhadzi Spruit: 20,000 adults along one long edge",
        "100 m × 50 m from 27 October 2008. The thesis does not give the number of points; these 13 are 7.5 m apart.",
        [Panel("", Example("mkhadzi"))],
        (40, 72),
    ),
    "one-cell": PaperFigure(
        "The non-spatial model is the one-cell case",
        "An illustrative 20 adults per m², once: in one cell, or (colours) at the middle of each edge of 10 m × 10 m.",
        [
            Panel(f"{celsius} °C", replace(case, celsius=celsius))
            for celsius in (20, 25, 30, 35)
            for case in (_ONE_CELL, replace(_SMALL, adults=500))
        ],
    ),
}
