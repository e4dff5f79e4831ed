"""How a waterbody and a result show themselves in Jupyter."""

from __future__ import annotations

from typing import TYPE_CHECKING

import shapely

from .maps import plot_plan
from .pages import png_address, templates
from .summary import area_text, heading_of, summary_lines

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..geo.waterbody import Waterbody
    from .result import Result


def _card(heading: str, lines: list[tuple[str, str]], warnings: list[str], figure: Figure) -> str:
    picture = png_address(figure._repr_png_())  # type: ignore[attr-defined]
    return (
        templates().get_template("card.html").render(heading=heading, lines=lines, warnings=warnings, picture=picture)
    )


def result_html(result: Result) -> str:
    summary = result.summary
    return _card(heading_of(summary), summary_lines(summary), summary["warnings"], result.plot())


def waterbody_html(lake: Waterbody) -> str:
    parts = shapely.get_parts(lake.geometry)
    lines = [
        ("Area", area_text(lake.area_m2)),
        ("Outline", f"{lake.geometry.length:,.0f} m"),
        ("Parts", f"{len(parts):,}"),
        ("Islands", f"{shapely.get_num_interior_rings(parts).sum():,}"),
        ("Coordinates", lake.crs.name),
    ]
    return _card(lake.name, lines, lake.warnings, plot_plan({"water": lake.geometry}, "", lake.crs))
