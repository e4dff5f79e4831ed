"""The sections for mats that drift. Lengths are metres."""

from typing import Annotated

from pydantic import Field

from geohyacinth.scenario.sections.base import NotNegative, Number, Positive, Section, Share, Whole

COHORT_DEFAULTS = {
    "mat_density": 29,
    "flight_share": 0.006,
    "flight_distance": 40,
    "temperature_offset": -6.5,
    "shelter": 0,
    "wind_variation": 0,
}
"""The defaults of ``[drift]`` under the cohort formulation, which stays as it was released."""
LIGHTEST_MAT = 18
"""The least that the mats at Batamote weighed, in kg/m²."""


class DriftSection(Section):
    """These keys are for drifting mats. The defaults are those of the field formulation."""

    cell_size: Annotated[Number, Field(ge=1, le=5000)] | None = None
    """The cells are so many metres wide. By default the water has about 2,000 cells, and more where it is very large or
    its channels are narrow. Under ``cohort`` it has about 10,000.
    """
    mat_density: Annotated[Number, Field(ge=1, le=200)] = LIGHTEST_MAT
    """A loose mat weighs so many kg/m², as at Batamote while it cleared. Under ``cohort`` the default is 29, or the
    ``biomass`` under ``[infestation]`` if that is from 18 to 29.
    """
    windage: Annotated[Number, Field(ge=0, le=0.2)] = 0.01
    """A mat drifts at this share of the wind at 10 m. The default is illustrative: none is published for hyacinth."""
    shelter: Annotated[NotNegative, Field(le=5000)] = 25
    """Mats within so many metres of the upwind shore feel no wind, and those twice as far feel all of it. The default
    is illustrative, and is 0 under ``cohort``.
    """
    wind_variation: Share = 0.25
    """The wind differs from place to place by this share of its speed. The default is illustrative, and is 0 under
    ``cohort``.
    """
    flight_share: Share | None = None
    """This share of the adult weevils flies each day. By default their species file gives it; under ``cohort`` it is
    0.006.
    """
    flight_distance: Annotated[Number, Field(ge=1, le=1e5)] | None = None
    """A weevil's mean flight is so many metres long. The default is the species file's, or 40 under ``cohort``."""
    temperature_offset: Annotated[Number, Field(ge=-15, le=15)] = 0
    """The mat is so many °C warmer than the air's daily maximum. Only ``cohort`` has this key, and there it is −6.5
    unless it is given.
    """
    max_cover_pct: Annotated[Positive, Field(le=100)] = 100
    """Give the most cover that this water has been seen to carry. Waves and stranding keep big lakes far below 100."""
    held_strip: Annotated[NotNegative, Field(le=1e4)] = 0
    """Within so many metres of the bank, mats are rooted or caught, until a flood."""
    seed: Annotated[Whole, Field(ge=0)] = 0
    """A run is one random draw, and the same seed gives the same draw."""
