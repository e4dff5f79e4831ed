"""Writing a crew's files. All hold the same points, dates and numbers."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import geopandas
import pandas as pd

from geohyacinth.common import check_output, counted, date_text, log_warning, replacing
from geohyacinth.common.geopackage import write_geopackage
from geohyacinth.plotting.figures import png_of
from geohyacinth.plotting.numbered_map import numbered_map
from geohyacinth.report.crew.plan import CrewPlan
from geohyacinth.report.templating import png_address, templates
from geohyacinth.tables.writer import write_csv

_LOG = "release-log.csv"
_SURVEY_LOG = "survey-log.csv"
FILES = ("crew.html", "points.gpkg", "points.gpx", "schedule.csv", "rearing.csv", _LOG, _SURVEY_LOG)
_TO_FILL_IN = {
    _LOG: ("date released", "adults released", "notes"),
    _SURVEY_LOG: ("survey date", "plants examined", "adults counted", "cover (%)", "notes"),
}
"""For each log, the columns that the crew fills in. A log in which any is filled is never written over."""
_MAX_PRINTED_RELEASES = 5000


def _notes(plan: CrewPlan) -> list[str]:
    """Return what is to be done at each point, such as "500 adults on 1 Dec 2026, 29 Dec 2026"."""
    notes = defaultdict(list)
    agents = dict(zip(plan.points["name"], plan.points["agent"], strict=True)) if plan.names_agents else {}
    for (name, adults), dates in plan.releases.groupby(["point", "adults"], sort=False)["date"]:
        adult = f"{agents[name]} adult" if agents else "adult"
        notes[name].append(f"{counted(adults, adult)} on {', '.join(map(date_text, dates))}")
    return ["; ".join(notes[name]) for name in plan.points["name"]]


def _write_places(plan: CrewPlan, geopackage: Path, gpx: Path) -> None:
    by_point = plan.releases.groupby("point")
    totals = by_point.agg(visits=("date", "nunique"), total=("adults", "sum"))
    points = plan.points.assign(schedule=_notes(plan)).join(totals, on="name")
    # The reader of release points must not take these columns for dates or numbers, because a scenario gives those.
    write_geopackage(geopackage, {"points": points}, {"points": "Point"})
    waypoints = geopandas.GeoDataFrame({"name": points["name"], "desc": points["schedule"]}, geometry=points.geometry)
    with replacing(gpx) as temporary:
        waypoints.to_crs(4326).to_file(temporary, driver="GPX", layer="waypoints", geometry_type="Point")


def _is_blank_log(path: Path, kind: str) -> bool:
    try:
        return bool(pd.read_csv(path, dtype=str)[list(_TO_FILL_IN[kind])].isna().all(axis=None))
    except (ValueError, KeyError):  # a spreadsheet has saved it in its own way
        return False


def _write_log(planned: pd.DataFrame, path: Path, kind: str) -> None:
    """Write what is planned, beside blank columns. If the log there has been filled in, write under another name."""
    if path.exists() and not _is_blank_log(path, kind):
        kept = path
        path = path.with_stem(f"{path.stem}-blank")
        log_warning("stale-files", f"{kept} has been filled in, so it stays. The new plan's log is {path.name}.")
    write_csv(planned.assign(**dict.fromkeys(_TO_FILL_IN[kind], "")), path)


def _planned_releases(plan: CrewPlan) -> pd.DataFrame:
    log = plan.releases.rename(columns={"date": "planned for", "adults": "planned"})
    return log[["visit", "point", *["agent"] * plan.names_agents, "latitude", "longitude", "planned for", "planned"]]


def _planned_surveys(plan: CrewPlan) -> pd.DataFrame:
    rows = [(survey.date.isoformat(), survey.agent) for survey in plan.surveys]
    return pd.DataFrame(rows, columns=["planned for", "agent"])


def _write_sheet(plan: CrewPlan, path: Path, log_name: str, survey_log_name: str) -> None:
    releases = plan.releases
    printed = releases[releases["visit"] <= releases["visit"].head(_MAX_PRINTED_RELEASES).max()]
    figure = numbered_map(plan.shapes, plan.points, (7.2, 5.6))
    page = templates().get_template("crew.html")
    text = page.render(
        plan=plan,
        map=png_address(png_of(figure, dpi=200)),
        visits=[(number, rows["date"].iloc[0], rows) for number, rows in printed.groupby("visit")],
        left_out=len(releases) - len(printed),
        rearing=plan.rearing_calendar().fillna(0),
        log_name=log_name,
        survey_log_name=survey_log_name,
    )
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="replace", newline="\n")


def remove_crew_files(folder: Path, prefix: str) -> None:
    """Remove the ``FILES`` with this prefix, all but a log that has been filled in."""
    for name in FILES:
        path = folder / f"{prefix}{name}"
        if path.exists() and (name not in _TO_FILL_IN or _is_blank_log(path, name)):
            path.unlink()


def write_crew_files(plan: CrewPlan, folder: Path, prefix: str = "", inputs: Sequence[Path] = ()) -> list[Path]:
    """Write a crew's ``FILES``, and return their paths.

    Args:
        plan: What the crew is to do.
        folder: Where to write them.
        prefix: What to put before each name.
        inputs: Files that must not be written over.
    """
    paths = [folder / f"{prefix}{name}" for name in FILES]
    sheet, geopackage, gpx, schedule, rearing, log, survey_log = paths
    for path in paths[: -len(_TO_FILL_IN)]:  # a log that is an input has been filled in, and stays anyway
        check_output(path, inputs)
    _write_places(plan, geopackage, gpx)
    write_csv(plan.releases, schedule)
    write_csv(plan.rearing_calendar(), rearing)
    _write_log(_planned_releases(plan), log, _LOG)
    _write_log(_planned_surveys(plan), survey_log, _SURVEY_LOG)
    _write_sheet(plan, sheet, log.name, survey_log.name)
    return paths
