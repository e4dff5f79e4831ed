"""The sections for mats that drift. Lengths are metres."""

from typing import Annotated

from pydantic import Field

from geohyacinth.scenario.sections.base import NotNegative, Number, Positive, Section, Share, Whole

FITTED = ("mat_density", "flight_share", "flight_distance", "temperature_offset")
"""The keys of ``[drift]`` whose defaults were fitted to the Sinaloa records; see docs/explanation/field.md."""
LIGHTEST_MAT = 18
"""kg/m², the least in those records."""


class DriftSection(Section):
    """For drifting mats. The fitted defaults come from three reservoirs in Sinaloa, Mexico."""

    cell_size: Annotated[Number, Field(ge=1, le=5000)] | None = None
    """Metres. By default about 10,000 cells of water, and more where channels are narrow."""
    mat_density: Annotated[Number, Field(ge=1, le=200)] = 29
    """kg/m² of a loose mat. Fitted; a lower ``biomass`` under ``[infestation]``, of 18 or more, takes its place."""
    windage: Annotated[Number, Field(ge=0, le=0.2)] = 0.01
    """The share of the wind at 10 m at which a mat drifts. Illustrative: none is published for hyacinth."""
    flight_share: Share = 0.006
    """The share of the adults that flies each day. Fitted."""
    flight_distance: Annotated[Number, Field(ge=1, le=1e5)] = 40
    """The mean length of a flight, in metres. Fitted."""
    temperature_offset: Annotated[Number, Field(ge=-15, le=15)] = -6.5
    """°C by which the mat is warmer than the air's daily maximum. Fitted."""
    max_cover_pct: Annotated[Positive, Field(le=100)] = 100
    """The most cover that this water has been seen to carry. Waves and stranding keep big lakes far below 100."""
    held_strip: Annotated[NotNegative, Field(le=1e4)] = 0
    """Within so many metres of the bank, mats are rooted or caught, until a flood."""
    seed: Annotated[Whole, Field(ge=0)] = 0
    """One run is one draw; the same seed gives the same one."""
