"""What differs for a study between still and drifting mats. Studies ask here, and do not test for the engine."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from geohyacinth.scenario.schema import Scenario


@dataclass(frozen=True)
class Mats:
    """How a study treats one kind of mats.

    Attributes:
        judged_by: Still mats thin long before they open, so their biomass tells most. Drifting mats shrink instead.
        by_chance: Whether chance moves the mats, so that each draw has a seed and a map counts only as a whole.
        has_coarse_cells: Whether coarser cells give about the same answer. On still mats they do not, because weevils
            breed by the density within a metre or two.
        has_two_formulations: Whether a plan can be checked under both the published and the cohort formulation.
        leaders: How many plans of a comparison are ranked again over draws. One run of drifting mats says less about
            a plan, so more of them get a second look.
        most_points: The most release points that a search uses unless it is told otherwise. Drifting mats carry the
            insects about, so a few points do what many would.
        source_of_ranges: Where the usual ranges of the parameters come from, in words.
    """

    judged_by: Literal["biomass", "cover"]
    by_chance: bool
    has_coarse_cells: bool
    has_two_formulations: bool
    leaders: int
    most_points: int
    source_of_ranges: str

    @property
    def curve(self) -> str:
        """The name of the daily series that tells most about these mats."""
        return f"{self.judged_by}_pct"

    @property
    def usual_measure(self) -> str:
        """The name of the measure by which plans are ranked unless the user chooses another."""
        return f"mean_{self.curve}"


_KINDS = {
    "still": Mats(
        judged_by="biomass",
        by_chance=False,
        has_coarse_cells=False,
        has_two_formulations=True,
        leaders=4,
        most_points=500,
        source_of_ranges="those of the thesis's sensitivity analysis",
    ),
    "drifting": Mats(
        judged_by="cover",
        by_chance=True,
        has_coarse_cells=True,
        has_two_formulations=False,
        leaders=8,
        most_points=20,
        source_of_ranges="illustrative",
    ),
}


def mats_of(source: Scenario | Mapping[str, Any]) -> Mats:
    """Return how to treat the mats of a scenario, or of a study's summary. The oldest summaries are of still mats."""
    return _KINDS[source.model.mats if isinstance(source, Scenario) else source.get("mats", "still")]


def is_field(scenario: Scenario) -> bool:
    """Tell whether a scenario runs under the field formulation, which alone has a record of its own error."""
    return scenario.model.formulation == "field"
