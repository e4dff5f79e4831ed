"""How a waterbody and a result show themselves in Jupyter."""

import shapely
from matplotlib.figure import Figure

from geohyacinth.analysis.summary_text import Line, heading_of, summary_lines
from geohyacinth.common import WarningLog, area_text
from geohyacinth.common.warning_ranks import RankedWarnings, rank_warnings, ranked_in
from geohyacinth.geo.layers.outline import Outline
from geohyacinth.plotting.figures import png_of
from geohyacinth.plotting.map_figures import plot_plan
from geohyacinth.plotting.overview import main_picture
from geohyacinth.report.templating import png_address, templates
from geohyacinth.storage.result_file import StoredRun


def _card(heading: str, lines: list[Line], warnings: RankedWarnings, figure: Figure) -> str:
    template = templates().get_template("card.html")
    return template.render(heading=heading, lines=lines, warnings=warnings, picture=png_address(png_of(figure)))


def result_html(result: StoredRun) -> str:
    """Return the HTML of a result's card: its summary, its ranked warnings and its main picture."""
    summary = result.summary
    warnings = ranked_in(summary, already_said=["adds-little"])
    return _card(heading_of(summary), summary_lines(summary), warnings, main_picture(result, footnote=""))


def outline_html(lake: Outline, warnings: WarningLog) -> str:
    """Return the HTML of a waterbody's card: its measures, the warnings from reading it, and a map."""
    parts = shapely.get_parts(lake.water)
    lines = [
        ("Area", area_text(lake.water.area)),
        ("Outline", f"{lake.water.length:,.0f} m"),
        ("Parts", f"{len(parts):,}"),
        ("Islands", f"{shapely.get_num_interior_rings(parts).sum():,}"),
        ("Coordinates", lake.crs.name),
    ]
    figure = plot_plan({"water": lake.water}, "", lake.crs)
    return _card(lake.name, lines, rank_warnings(warnings, warnings.codes), figure)
