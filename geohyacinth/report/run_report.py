"""The report: one HTML file that needs nothing else, not even a network."""

import base64
import hashlib
import math
from pathlib import Path

from markupsafe import Markup

from geohyacinth.analysis import phrases
from geohyacinth.common import Progress, check_named, replacing, silent
from geohyacinth.common.warning_ranks import ranked_in
from geohyacinth.plotting.chart_data import charts_of, date_ticks
from geohyacinth.report import answer, inputs, plan
from geohyacinth.report.drawings import chart_drawing, map_drawings
from geohyacinth.report.templating import templates
from geohyacinth.storage.result_file import StoredRun, protected_files

_SAID_BY_THE_PAGE = ("adds-little", "beyond-reach", "one-draw")
"""The codes of the warnings that the headline or the caution beneath it says already."""


def _loss_under_dense_weed(result: StoredRun) -> float:
    """Return how many times more water the model's densest weed gives off than an open surface does."""
    parameters = result.scenario["parameters"]
    return float(1 + parameters["transpiration_factor"] * math.log(parameters["carrying_capacity"] + 1))


def write_report(result: StoredRun, path: Path, progress: Progress = silent, assumptions: str = "") -> None:
    """Write a run's report.

    Args:
        result: The run.
        path: The HTML file. An older one stays until the new one is whole.
        progress: Is told how far the drawing of the maps has come.
        assumptions: A sentence for the top of the page on which inputs are made up, as an example needs.

    Raises:
        InputError: If the path does not end in .html, or is one of the run's own files.
    """
    check_named(path, (".html", ".htm"), protected_files(result))
    summary = result.summary
    script = templates().get_template("report.js").render()
    template = templates().get_template("report.html")
    page = template.render(
        summary=summary,
        version=result.dataset.attrs["geohyacinth_version"],
        assumptions=assumptions,
        headline=answer.headline(result),
        paragraphs=answer.paragraphs(result),
        key_figures=answer.key_figures(result),
        warnings=ranked_in(summary, _SAID_BY_THE_PAGE),
        money=answer.money_rows(result),
        maps=map_drawings(result, progress),
        charts={chart.name: chart_drawing(chart) for chart in charts_of(result)},
        date_ticks=date_ticks(result),
        plan=list(plan.entries(result)),
        drifting=phrases.is_drifting(summary),
        has_control=phrases.has_control(summary),
        baseline=phrases.baseline_text(summary),
        agents=phrases.agents_of(summary),
        flight="flight" in result.scenario,
        loss_under_dense_weed=_loss_under_dense_weed(result),
        inputs=inputs.sections(result),
        parameters=inputs.parameters(result),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    with replacing(path) as temporary:
        temporary.write_text(page, encoding="utf-8", errors="replace", newline="\n")
