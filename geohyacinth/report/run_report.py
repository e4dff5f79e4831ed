"""The report: one HTML file that needs nothing else, not even a network."""

import base64
import hashlib
from pathlib import Path

from markupsafe import Markup

from geohyacinth.analysis.summary_text import is_drifting
from geohyacinth.common import Progress, check_named, replacing, silent
from geohyacinth.plotting.chart_data import charts_of, date_ticks
from geohyacinth.report import answer, inputs, plan
from geohyacinth.report.drawings import chart_drawing, map_drawings
from geohyacinth.report.templating import templates
from geohyacinth.storage.result_file import StoredRun, protected_files


def write_report(result: StoredRun, path: Path, progress: Progress = silent) -> None:
    check_named(path, (".html", ".htm"), protected_files(result))
    pages, summary = templates(), result.summary
    script = pages.get_template("report.js").render()
    page = pages.get_template("report.html").render(
        summary=summary,
        version=result.dataset.attrs["geohyacinth_version"],
        headline=answer.headline(result),
        paragraphs=answer.paragraphs(result),
        key_figures=answer.key_figures(result),
        money=answer.money_rows(result),
        maps=map_drawings(result, progress),
        charts={chart.name: chart_drawing(chart) for chart in charts_of(result)},
        date_ticks=date_ticks(result),
        plan=list(plan.entries(result)),
        drifting=is_drifting(summary),
        flight="flight" in result.scenario,
        inputs=inputs.sections(result),
        parameters=inputs.parameters(result),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    with replacing(path) as temporary:
        temporary.write_text(page, encoding="utf-8", errors="replace", newline="\n")
