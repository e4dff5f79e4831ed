"""The page itself: HTML that needs no other file."""

import datetime
from pathlib import Path

import pandas as pd
from matplotlib.artist import Artist
from pyogrio.errors import DataLayerError, DataSourceError

from geohyacinth.common import InputError, check_named, replacing
from geohyacinth.plotting.figures import NotebookFigure, png_of
from geohyacinth.plotting.numbered_map import numbered_map
from geohyacinth.plotting.style import MUTED, SERIES
from geohyacinth.report.templating import png_address, templates
from geohyacinth.studies.board import wording
from geohyacinth.studies.board.findings import WITH_THE_PLAN, Findings, study_in
from geohyacinth.studies.core.figures import draw_bands, draw_target
from geohyacinth.studies.core.plan_table import NO_CONTROL
from geohyacinth.studies.core.waters import named_waters

_DPI = 170
_WIDTH_INCHES = 9.0
_SUBJECTS = {"calibrate": "The model fitted to observations", "sensitivity": "What the forecast depends on"}


def _chart(findings: Findings, courses: pd.DataFrame) -> str:
    summary = findings.summary
    plan = WITH_THE_PLAN if findings.study == "ensemble" else summary["outlook"][0]["plan"]
    figure = NotebookFigure(figsize=(_WIDTH_INCHES, 2.4), layout="constrained")
    handles: list[Artist] = []
    for axes, curve in zip(figure.subplots(1, 2), ("cover_pct", "biomass_pct"), strict=True):
        bands = draw_bands(axes, courses, curve, {NO_CONTROL: MUTED, plan: SERIES[0]})
        handles = [*bands, *handles[2:], *draw_target(axes, summary, curve)]
        axes.set_ylim(0, 103 if curve == "cover_pct" else 1.03 * courses["biomass_pct_q95"].max())
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    return png_address(png_of(figure, _DPI))


def _render(findings: Findings) -> str:
    summary, pictures = findings.summary, dict.fromkeys(("chart", "map", "figure"), "")
    if findings.study == "ensemble" or "outlook" in summary:
        words = wording.of_ensemble(summary) if findings.study == "ensemble" else wording.of_plans(summary)
        if (courses := findings.courses()) is not None:
            pictures["chart"] = _chart(findings, courses)
        if (site := findings.site()) is not None:
            shapes, points = site
            waters = named_waters(shapes["water"])
            figure = numbered_map(
                shapes, points, (_WIDTH_INCHES, 2.6 if waters else 3.4), waters
            )  # their rows need room
            pictures["map"] = png_address(png_of(figure, _DPI))
    else:  # a study for the modeller, or one saved before plans had odds
        words = wording.Wording(_SUBJECTS.get(findings.study, "Plans compared in one weather"))
        words.paragraphs = summary["advice"]
        if file := findings.file(f"{findings.study}.png"):
            pictures["figure"] = png_address(file.read_bytes())
    end = datetime.date.fromisoformat(summary["start"]) + datetime.timedelta(summary["days"])
    page = templates().get_template("board.html")
    return page.render(summary=summary, end=end, words=words, waters=wording.waters_table(summary), **pictures)


def write_page(source: Path, output: Path | None = None, study: str | None = None) -> Path:
    """``source`` is a study's folder, or an ensemble's maps. By default the page is written with them."""
    if source.is_dir():
        study = study or study_in(source)
    output = output or (source / f"{study}.html" if study else source.with_suffix(".html"))
    check_named(output, (".html", ".htm"))
    try:
        text = _render(Findings.in_folder(source, study) if study else Findings.of_ensemble(source))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, DataSourceError, DataLayerError) as error:
        raise InputError(
            f"The study's files in {source} have been changed or damaged ({type(error).__name__}: {error}). "
            "Give the study's command again: it keeps its runs, and writes them anew."
        ) from error
    with replacing(output) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="replace", newline="\n")
    return output
