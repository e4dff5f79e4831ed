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
FILES = ("crew.html", "points.gpkg", "points.gpx", "schedule.csv", "rearing.csv", _LOG)
_TO_FILL_IN = ("date released", "adults released", "notes")
_MAX_PRINTED_RELEASES = 5000


def _notes(plan: CrewPlan) -> list[str]:
    """What is to be done at each point, such as "500 adults on 1 Dec 2026, 29 Dec 2026"."""
    notes = defaultdict(list)
    for (name, adults), dates in plan.releases.groupby(["point", "adults"], sort=False)["date"]:
        notes[name].append(f"{counted(adults, 'adult')} on {', '.join(map(date_text, dates))}")
    return ["; ".join(notes[name]) for name in plan.points["name"]]


def _write_places(plan: CrewPlan, geopackage: Path, gpx: Path) -> None:
    by_point = plan.releases.groupby("point")
    totals = by_point.agg(visits=("date", "nunique"), total=("adults", "sum"))
    points = plan.points.assign(schedule=_notes(plan)).join(totals, on="name")
    # Under names that the reader of release points does not take for dates or numbers: a scenario gives those.
    write_geopackage(geopackage, {"points": points}, {"points": "Point"})
    waypoints = geopandas.GeoDataFrame({"name": points["name"], "desc": points["schedule"]}, geometry=points.geometry)
    with replacing(gpx) as temporary:
        waypoints.to_crs(4326).to_file(temporary, driver="GPX", layer="waypoints", geometry_type="Point")


def _is_blank_log(path: Path) -> bool:
    try:
        return bool(pd.read_csv(path, dtype=str)[list(_TO_FILL_IN)].isna().all(axis=None))
    except (ValueError, KeyError):  # a spreadsheet has saved it in its own way
        return False


def _write_log(plan: CrewPlan, path: Path) -> None:
    log = plan.releases.rename(columns={"date": "planned for", "adults": "planned"})
    log = log[["visit", "point", "latitude", "longitude", "planned for", "planned"]]
    if path.exists() and not _is_blank_log(path):
        kept, path = path, path.with_stem(f"{path.stem}-blank")
        log_warning("stale-files", f"{kept} has been filled in, so it stays. The new plan's log is {path.name}.")
    write_csv(log.assign(**dict.fromkeys(_TO_FILL_IN, "")), path)


def _write_sheet(plan: CrewPlan, path: Path, log_name: str) -> None:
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
    )
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="replace", newline="\n")


def remove_crew_files(folder: Path, prefix: str) -> None:
    """All but a log that has been filled in."""
    for name in FILES:
        path = folder / f"{prefix}{name}"
        if path.exists() and (name != _LOG or _is_blank_log(path)):
            path.unlink()


def write_crew_files(plan: CrewPlan, folder: Path, prefix: str = "", inputs: Sequence[Path] = ()) -> list[Path]:
    """Write ``FILES``, each with the prefix before its name."""
    paths = [folder / f"{prefix}{name}" for name in FILES]
    sheet, geopackage, gpx, schedule, rearing, log = paths
    for path in paths[:-1]:  # a log that is an input has been filled in, and stays anyway
        check_output(path, inputs)
    _write_places(plan, geopackage, gpx)
    write_csv(plan.releases, schedule)
    write_csv(plan.rearing_calendar(), rearing)
    _write_log(plan, log)
    _write_sheet(plan, sheet, log.name)
    return paths
