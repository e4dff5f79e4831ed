"""How a waterbody and a result show themselves in Jupyter."""

import shapely
from matplotlib.figure import Figure

from geohyacinth.analysis.frames import frame_of
from geohyacinth.analysis.summary_text import heading_of, summary_lines
from geohyacinth.common import area_text
from geohyacinth.geo.layers.outline import Outline
from geohyacinth.plotting.figures import png_of
from geohyacinth.plotting.map_figures import plot_map, plot_plan
from geohyacinth.report.templating import png_address, templates
from geohyacinth.storage.result_file import StoredRun


def _card(heading: str, lines: list[tuple[str, str]], warnings: list[str], figure: Figure) -> str:
    picture = png_address(png_of(figure))
    return (
        templates().get_template("card.html").render(heading=heading, lines=lines, warnings=warnings, picture=picture)
    )


def result_html(result: StoredRun) -> str:
    summary = result.summary
    return _card(
        heading_of(summary),
        summary_lines(summary),
        summary["warnings"],
        plot_map(result, "biomass", frame_of(result, None)),
    )


def outline_html(lake: Outline, warnings: list[str]) -> str:
    parts = shapely.get_parts(lake.water)
    lines = [
        ("Area", area_text(lake.water.area)),
        ("Outline", f"{lake.water.length:,.0f} m"),
        ("Parts", f"{len(parts):,}"),
        ("Islands", f"{shapely.get_num_interior_rings(parts).sum():,}"),
        ("Coordinates", lake.crs.name),
    ]
    return _card(lake.name, lines, warnings, plot_plan({"water": lake.water}, "", lake.crs))
