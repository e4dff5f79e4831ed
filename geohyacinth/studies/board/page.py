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
from geohyacinth.studies.board.update_chart import draw_update
from geohyacinth.studies.core.figures import draw_bands, draw_target
from geohyacinth.studies.core.plan_table import NO_CONTROL, shown_name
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
        if bands:
            bands[0].set_label(shown_name(NO_CONTROL, summary))
        handles = [*bands, *handles[2:], *draw_target(axes, summary, curve)]
        axes.set_ylim(0, 103 if curve == "cover_pct" else 1.03 * courses["biomass_pct_q95"].max())
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    return png_address(png_of(figure, _DPI))


def _chart_of_update(bands: pd.DataFrame, surveys: pd.DataFrame) -> str:
    figure = NotebookFigure(figsize=(_WIDTH_INCHES, 0.7 + 2.1 * bands["quantity"].nunique()), layout="constrained")
    draw_update(figure, bands, surveys)
    return png_address(png_of(figure, _DPI))


def _map(findings: Findings) -> str:
    site = findings.site()
    if site is None:
        return ""
    shapes, points = site
    waters = named_waters(shapes["water"])
    height = 2.6 if waters else 3.4  # the rows of several waters need room on the page
    return png_address(png_of(numbered_map(shapes, points, (_WIDTH_INCHES, height), waters), _DPI))


def _render(findings: Findings) -> str:
    summary = findings.summary
    pictures = dict.fromkeys(("chart", "map", "figure"), "")
    if "verdict" in summary:
        words = wording.of_update(summary)
        tables = findings.bands_and_surveys()
        pictures["chart"] = _chart_of_update(*tables) if tables else ""
    elif findings.study == "ensemble" or "outlook" in summary:
        words = wording.of_ensemble(summary) if findings.study == "ensemble" else wording.of_plans(summary)
        courses = findings.courses()
        pictures["chart"] = "" if courses is None else _chart(findings, courses)
        pictures["map"] = _map(findings)
    else:  # a study for the modeller, or one saved before plans had odds
        words = wording.Wording(_SUBJECTS.get(findings.study, "Plans compared in one weather"))
        words.paragraphs = summary["advice"]
        file = findings.file(f"{findings.study}.png")
        if file:
            pictures["figure"] = png_address(file.read_bytes())
    end = datetime.date.fromisoformat(summary["start"]) + datetime.timedelta(summary["days"])
    page = templates().get_template("board.html")
    return page.render(summary=summary, end=end, words=words, waters=wording.waters_table(summary), **pictures)


def write_page(source: Path, output: Path | None = None, study: str | None = None) -> Path:
    """Write the board's page of a saved study, and return its path.

    Args:
        source: A study's folder, or an ensemble's maps.
        output: The HTML file to write. By default it stands with the study's files.
        study: The study's name, if the folder may hold several. By default the latest.

    Raises:
        InputError: If the folder holds no study, or its files are damaged.
    """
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
