"""Each generated page."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import geohyacinth as gh
from docs._generate.interface import commands, python_name
from docs._generate.keys import key_table, sections
from docs._generate.markdown import line, page, table
from geohyacinth.api.waterbody import Shoreline
from geohyacinth.biology.agents import WEED_PARAMETERS, agent_parameters, shipped_agents
from geohyacinth.biology.life_table import THESIS_STOCKS
from geohyacinth.biology.parameters import TABLE, Parameter, resolve
from geohyacinth.related.epizootic_model.schema import EpizooticScenario
from geohyacinth.related.fishery_model.schema import FisheryScenario
from geohyacinth.related.lattice_model.schema import LatticeScenario
from geohyacinth.scenario.formulations import STILL_ONLY
from geohyacinth.scenario.sections.base import Layer
from geohyacinth.storage import variables
from geohyacinth.studies.calibration.observed import Observed
from geohyacinth.studies.core.measures import MEASURES

REFERENCE = Path(__file__).parents[1] / "reference"


def _scenario() -> str:
    return page(
        "Scenario keys",
        "A scenario is a TOML file that holds all that decides a run. Paths are relative to it, and may be pasted "
        "from Windows. An unknown key, or one that means nothing to the chosen engine, is an error. A section in "
        "double brackets may be given any number of times.",
        *sections(gh.Scenario, "##"),
        "## Files",
        'Any key that names a file also takes a table: `access = { path = "map.gpkg", layer = "roads" }`. A section '
        "with a `path` takes these keys too.",
        key_table(Layer),
        "## Observations",
        "For `calibrate`, in Python. Its command has a flag for each.",
        key_table(Observed),
    )


def _related() -> Iterator[str]:
    for name, document in ("Fishery", FisheryScenario), ("Epizootic", EpizooticScenario), ("Lattice", LatticeScenario):
        yield f"## {name}"
        yield from sections(document, "###")


def _parameters() -> str:
    defaults = resolve()
    headings = ["Name", "Default", "Unit", "Meaning", "Source"]

    def cells(row: Parameter, default: float) -> list[str]:
        mark = " †" if row.name in STILL_ONLY else ""
        return [f"`{row.name}`{mark}", f"{default:g}", row.unit, row.meaning, row.source]

    agents = []
    for agent in shipped_agents():
        figures = agent_parameters([agent]).values()
        agents.append(f"## The {agent.name}, *{agent.species.name}*, under the field formulation")
        agents.append(table(headings, [cells(figure.row, figure.default) for figure in figures]))
    of_thesis = [name for name in TABLE if name not in (*WEED_PARAMETERS, "adult_mortality")]
    celsius = [f"{degrees:g}" for degrees, _ in defaults["adult_mortality"]]
    rates = [f"{rate:g}" for _, rate in defaults["adult_mortality"]]
    return page(
        "Parameters",
        "Change any under `[parameters]`. A rate is 0 at `_low`, rises in a straight line to its default at `_best`, "
        "and falls to 0 at `_high`. The field formulation takes the mean of that curve through the day; the others "
        "read it at the daily maximum. † marks those that drifting mats do not have.",
        "## The weed",
        table(headings, [cells(TABLE[name], defaults[name]) for name in WEED_PARAMETERS]),
        *agents,
        "## The thesis's weevil, under the published and the cohort formulation",
        "The letters are those of [the equations](../explanation/still.md). A drifting scenario that names no "
        "formulation runs under `cohort` if it gives one of these that is not in the weevil's table above. Under "
        '`formulation = "field"`, a name such as `oviposition_max` stands for the figure of the same meaning there.',
        table(headings, [cells(TABLE[name], defaults[name]) for name in of_thesis]),
        f"`adult_mortality` is one daily rate, or pairs of °C and rate {TABLE['adult_mortality'].meaning}:",
        table(["°C", *celsius], [["per day", *rates]]),
    )


def _variables(group: Mapping[str, variables.Variable], dimensions: str, prefix: str = "") -> list[list[str]]:
    return [[f"`{prefix}{name}`", dimensions, one.label, one.long_name] for name, one in group.items()]


def _results() -> str:
    rows = _variables(variables.map_variables(THESIS_STOCKS), "time, y, x")
    rows += _variables(variables.WHOLE_RUN, "y, x")
    rows += _variables(variables.daily_variables(THESIS_STOCKS), "day")
    rows += _variables(variables.RELEASES, "release", "release_")
    groups = ([", ".join(f"`{key}`" for key in keys.split()), text] for keys, text in variables.SUMMARY.items())
    return page(
        "Result fields",
        "A run writes one CF-1.8 NetCDF file. Maps are per m² of water, with no-data on land. Density × "
        "`water_fraction` × the cell's area adds up to the daily total. A day's values include its releases and "
        "treatments. Only drifting mats have `cover` and `time_covered`; the series from `water_saved` on are there "
        "when the scenario gives rise to them.",
        "The insects below are the weevil's. A run has those of its own agents, and any other agent puts its name "
        "first: `planthopper_nymphs`, `total_planthopper_adults`. The summary's `agents` lists them.",
        table(["Variable", "Along", "Unit", "Meaning"], rows),
        f"The attribute `geohyacinth_format` is {variables.FORMAT}. `geohyacinth_scenario` and `geohyacinth_summary` "
        "hold JSON. The group `details/shapes` holds the outline and the plan as well-known binary. Where still mats "
        "have maps coarser than the model, `details/patches` holds biomass at the model's cells, to 1 part in 8,000, "
        "for the tiles where weevils bred: `biomass(frame, row, column)` stacks them, 32 rows each, and `west` and "
        "`north` place them. `Result.window` pieces them together.",
        "## The summary",
        "`--json` prints it, and `Result.summary` holds it. A figure that the scenario gives no grounds for is `null`.",
        table(["Keys", "Meaning"], groups),
        "## Measures",
        "What a study can rank or optimise by.",
        table(["Name", "Meaning"], ([f"`{name}`", measure.axis_label] for name, measure in MEASURES.items())),
    )


def _python() -> Iterator[str]:
    for module in gh, gh.studies, gh.related:
        yield f"## {module.__name__}"
        paragraphs = module.__doc__.strip().split("\n\n")
        things = {name: getattr(module, name) for name in module.__all__}
        if module is gh:
            paragraphs = paragraphs[:1]  # the rest is for help(), and this page says it otherwise
            things["Shoreline"] = Shoreline  # not exported, but a Waterbody returns one
        for paragraph in paragraphs:
            yield paragraph.replace("``", "") if paragraph.startswith("    ") else line(paragraph)
        for name, thing in things.items():
            if callable(thing):
                yield from python_name(name, thing)


def pages() -> dict[str, str]:
    """Return the Markdown of each generated page, by its file name under docs/reference."""
    return {
        "scenario.md": _scenario(),
        "related.md": page("Keys of the related models", *_related()),
        "parameters.md": _parameters(),
        "results.md": _results(),
        "commands.md": page(
            "Commands",
            "Progress, warnings and errors go to standard error. The exit status is 0; or 2 for bad input, 130 when "
            "interrupted and 1 otherwise. With `GEOHYACINTH_MESSAGES=json` in the environment, each message is a line "
            "of JSON with `warning`, `error`, `note`, or `stage` and `progress`. With `json-ranked`, only the "
            "leading warnings are sent as such, and the others as a note.",
            *commands(),
        ),
        "python.md": page(
            "Python",
            "These names, the commands, the scenario keys and the file formats are the public interface, which later "
            "releases keep working. Every other module is internal. Warnings go to the logger `geohyacinth` and into "
            "the summary.",
            *_python(),
        ),
    }
