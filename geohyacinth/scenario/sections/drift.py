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
"""kg/m², the least that the mats at Batamote weighed."""


class DriftSection(Section):
    """For drifting mats. The defaults are those of the field formulation."""

    cell_size: Annotated[Number, Field(ge=1, le=5000)] | None = None
    """Metres. By default about 2,000 cells of water, and more where it is very large or its channels are narrow.
    Under ``cohort``, about 10,000."""
    mat_density: Annotated[Number, Field(ge=1, le=200)] = LIGHTEST_MAT
    """kg/m² of a loose mat, as weighed at Batamote while it cleared. Under ``cohort`` it is 29, or the ``biomass``
    under ``[infestation]`` if that is from 18 to 29."""
    windage: Annotated[Number, Field(ge=0, le=0.2)] = 0.01
    """The share of the wind at 10 m at which a mat drifts. Illustrative: none is published for hyacinth."""
    shelter: Annotated[NotNegative, Field(le=5000)] = 25
    """Metres. Mats this near the upwind shore feel no wind, and those twice as far feel all of it. Illustrative; 0
    under ``cohort``."""
    wind_variation: Share = 0.25
    """How much the wind differs from place to place, as a share of its speed. Illustrative; 0 under ``cohort``."""
    flight_share: Share | None = None
    """The share of the adult weevils that flies each day, in place of their species file's. Under ``cohort``, 0.006."""
    flight_distance: Annotated[Number, Field(ge=1, le=1e5)] | None = None
    """The mean length of a weevil's flight in metres, in place of their species file's. Under ``cohort``, 40."""
    temperature_offset: Annotated[Number, Field(ge=-15, le=15)] = 0
    """Only for ``cohort``, whose default is −6.5: the °C by which the mat is warmer than the air's daily maximum."""
    max_cover_pct: Annotated[Positive, Field(le=100)] = 100
    """The most cover that this water has been seen to carry. Waves and stranding keep big lakes far below 100."""
    held_strip: Annotated[NotNegative, Field(le=1e4)] = 0
    """Within so many metres of the bank, mats are rooted or caught, until a flood."""
    seed: Annotated[Whole, Field(ge=0)] = 0
    """One run is one draw; the same seed gives the same one."""
