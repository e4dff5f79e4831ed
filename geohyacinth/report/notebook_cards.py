"""How a waterbody and a result show themselves in Jupyter."""

from __future__ import annotations

from typing import TYPE_CHECKING

import shapely

from geohyacinth.analysis.summary import area_text, heading_of, summary_lines
from geohyacinth.plotting.map_figures import plot_plan
from geohyacinth.report.templating import png_address, templates

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from geohyacinth.api.result import Result
    from geohyacinth.api.waterbody import Waterbody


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
