"""From the scenario's release programmes to a list of who goes where, and when."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from geohyacinth.biology.agents import agent_name
from geohyacinth.biology.species_file import WEEVIL
from geohyacinth.common import InputError, Warn, WarningLog, counted, distance_text, ignore_warning, listing
from geohyacinth.events.calendar import visit_days, within_run
from geohyacinth.geo.layers.release_points import GivenPoints, read_points
from geohyacinth.geo.layers.shore import Shore, spread_along
from geohyacinth.geo.read.point_table import is_table
from geohyacinth.scenario.sections.control import MAX_POINTS, ReleasesSection
from geohyacinth.scenario.sections.points import PointsLayer
from geohyacinth.scenario.sections.site import TimeSection
from geohyacinth.tables.agent_names import agent_in

MAX_RELEASES = 5_000_000
_ELSEWHERE_M = 10_000
"""Points that are all further than this from the water are probably in another coordinate system."""


@dataclass(frozen=True)
class Programme:
    """The releases that one ``[[releases]]`` section plans. Places are map metres, and days count from the start."""

    xy: np.ndarray
    """(points, 2) where each point stands."""
    inward: np.ndarray
    """(points, 2) the unit direction away from the shore at each point."""
    day: np.ndarray
    """(releases,) the day of each planned release, in order."""
    point: np.ndarray
    """(releases,) the index of each release's point."""
    adults: np.ndarray
    """(releases,) the number of adults in each release."""
    when_bare: str
    """What a crew does at a point without weed: "inward", "nearest" or "skip"."""
    reach_m: float
    """How far a release may move from its point."""
    shoreline: np.ndarray
    """The accessible stretches, as shapely lines. It is empty where the points were given."""
    agent: str = WEEVIL
    """The name of the agent that is released."""
    follows_mats: bool = False
    """Whether a crew that finds no drifting mat within reach tries the rest of its shore, and then waits."""


def _visits(section: ReleasesSection, points: int, time: TimeSection, warn: Warn) -> tuple[np.ndarray, np.ndarray]:
    """Return the day and the point of each release. With ``rotate = n``, a visit serves every n-th point."""
    days = visit_days(section, time, "releases", warn)
    if section.rotate > points:
        raise InputError(f"rotate = {section.rotate} needs at least that many points; there are {points}. Lower it.")
    if len(days) * points / section.rotate > MAX_RELEASES:
        raise InputError(
            f"{points:,} points on {len(days):,} visits pass the limit of {MAX_RELEASES:,} releases. "
            "Use fewer points, or raise every_days."
        )
    if len(days) < section.rotate:
        warn("suspect", f"With rotate = {section.rotate}, some points are never served: add every_days, or more dates.")
    served = [np.arange(visit % section.rotate, points, section.rotate) for visit in range(len(days))]
    return np.repeat(days, [len(group) for group in served]), np.concatenate([np.empty(0, int), *served])


def _has_calendar(section: ReleasesSection) -> bool:
    return bool(section.dates or section.start or section.end or section.every_days or section.rotate > 1)


def _read_given(
    source: PointsLayer, section: ReleasesSection, shore: Shore, time: TimeSection, warn: Warn
) -> GivenPoints:
    """Read a file of points.

    A table's x and y are taken to be in the model's coordinate system. They are taken to be in that of the water's file
    instead if only that puts them near the water.
    """
    file_crs = shore.outline.file_crs
    if is_table(source.path) and source.crs is None and file_crs.is_projected and file_crs != shore.crs:
        as_in_file = source.model_copy(update={"crs": file_crs})
        with suppress(InputError):  # degrees, or a fault that the reading below reports
            in_model_crs = read_points(source, shore.crs, WarningLog(quiet=True)).xy
            in_file_crs = read_points(as_in_file, shore.crs, WarningLog(quiet=True)).xy
            if shore.distance_to_water(in_file_crs).min() < _ELSEWHERE_M < shore.distance_to_water(in_model_crs).min():
                warn(
                    "assumed",
                    f"The coordinates in {source.label} are taken to be in {file_crs.name}, like the water's.",
                )
                source = as_in_file
    run = None if _has_calendar(section) else time
    return read_points(source, shore.crs, warn, adults_known=section.adults is not None, undated_run=run)


def _of_own_agent(given: GivenPoints, section: ReleasesSection, label: str, warn: Warn) -> GivenPoints:
    """Keep the rows that are of the programme's agent, where a file says which agent each row is of.

    Raises:
        InputError: If the programme names no agent and the file has others than the weevil, or no row is left.
    """
    if given.agents is None:
        return given
    own = agent_name(section.agent)
    named = {text: agent_in(text, [own]) for text in dict.fromkeys(given.agents)}
    unknown = [text for text, agent in named.items() if text and agent is None]
    # Beside rows that do name this agent, a name that is not known is another agent's. Alone, it may be this one's.
    if own in named.values():
        named |= dict(zip(unknown, unknown, strict=True))
    elif unknown:
        warn(
            "suspect",
            f'The agent "{unknown[0]:.40}" in {label} is not known, and is released as the {own}. If it is another, '
            "give its species file as agent under [[releases]].",
        )
    others = list(dict.fromkeys(agent for agent in named.values() if agent not in (own, None)))
    if not others:
        return given
    kept = np.array([named[text] in (own, None) for text in given.agents])
    if "agent" not in section.model_fields_set or not kept.any():
        raise InputError(
            f"{label} has releases of: {listing(others)}, and its [[releases]] is of the {own}. Give each agent a "
            f'[[releases]] of its own, with this file as points and a line such as agent = "{others[0]:.40}".'
        )
    warn(
        "left-out",
        f"The [[releases]] of the {own} leaves out {counted((~kept).sum(), 'row')} of {label}, which are of: "
        f"{listing(others)}. Each agent needs a [[releases]] of its own.",
    )
    dates, adults = (None if values is None else values[kept] for values in (given.dates, given.adults))
    return replace(given, xy=given.xy[kept], row=given.row[kept], dates=dates, adults=adults, agents=None)


def _from_points(section: ReleasesSection, shore: Shore, time: TimeSection, warn: Warn) -> Programme:
    """Plan the releases at the points of a file, on the file's own dates if it has any."""
    assert section.points is not None
    label = section.points.label
    given = _of_own_agent(_read_given(section.points, section, shore, time, warn), section, label, warn)
    if len(given.xy) > (MAX_POINTS if given.dates is None else MAX_RELEASES):
        raise InputError(f"{label} holds {len(given.xy):,} points; the limit is {MAX_POINTS:,}. Use fewer.")
    if section.access is not None or section.exclude is not None:
        warn("unused", f"The points in {label} stand as given; access and exclude only apply to spacing and count.")
    gap = shore.distance_to_water(given.xy)
    far = np.flatnonzero(gap > section.access_distance + 1e-6)
    if far.size:
        repair = "Check their coordinates, or raise access_distance."
        if gap.min() > _ELSEWHERE_M:
            repair = "Look for swapped columns or a missing minus sign, or give their system with points.crs."
        raise InputError(
            f"The point in {given.place(far[0])} is {distance_text(gap[far[0]])} from the water ({far.size} of "
            f"{len(gap)} are over {section.access_distance:g} m away). {repair}"
        )
    if given.adults is None and section.adults is None:
        raise InputError(
            f"{label} has no column of adults. Add one, name it with points.columns.adults, "
            "or add adults under [[releases]]."
        )
    if given.adults is not None and section.adults is not None:
        warn("unused", f"The numbers of adults come from {label}; adults = {section.adults:g} is not used.")
    adults = np.full(len(gap), section.adults) if given.adults is None else given.adults

    if given.dates is None:
        xy = given.xy
        day, point = _visits(section, len(gap), time, warn)
        adults = adults[point]
    else:
        if _has_calendar(section):
            raise InputError(
                f"{label} gives its own dates. Remove dates, start, every_days, end and rotate from its "
                "[[releases]], or set points.columns.date = false."
            )
        day = (given.dates - np.datetime64(time.start)).astype(int)
        rows = np.flatnonzero(within_run(day, time, f"releases in {label}", warn))
        rows = rows[np.argsort(day[rows], kind="stable")]
        xy, point = np.unique(given.xy[rows], axis=0, return_inverse=True)
        day = day[rows]
        point = point.ravel()
        adults = adults[rows]
    xy, inward = shore.off_shore(xy)
    return Programme(xy, inward, day, point, adults, section.when_bare, section.reach, np.empty(0, object))


def check_size(section: ReleasesSection, shore: Shore, time: TimeSection) -> None:
    """Raise an InputError if a programme with ``spacing`` or ``count`` has too many points or releases.

    A quick upper bound clears most programmes. Only the others are planned in full.
    """
    if section.points is None:
        most = section.count or shore.outline.water.length / (section.spacing or 1)
        if most > MAX_POINTS or most * len(visit_days(section, time, "releases", ignore_warning)) > MAX_RELEASES:
            points = section.count or len(spread_along(shore.accessible(section, ignore_warning), section))
            _visits(section, points, time, ignore_warning)


def plan_programme(section: ReleasesSection, shore: Shore, time: TimeSection, warn: Warn) -> Programme:
    """Return the releases that a ``[[releases]]`` section plans on this shore, within the run's dates."""
    plan = _along_the_shore if section.points is None else _from_points
    programme = plan(section, shore, time, warn)
    return replace(programme, agent=agent_name(section.agent), follows_mats=bool(section.follow_mats))


def _along_the_shore(section: ReleasesSection, shore: Shore, time: TimeSection, warn: Warn) -> Programme:
    """Plan the releases at points that are spread along the accessible shore."""
    lines = shore.accessible(section, warn)
    xy, inward = shore.off_shore(spread_along(lines, section))
    day, point = _visits(section, len(xy), time, warn)
    adults = np.full(len(day), section.adults)
    return Programme(xy, inward, day, point, adults, section.when_bare, section.reach, lines)
