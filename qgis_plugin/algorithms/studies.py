"""geohyacinth:ensemble, geohyacinth:update and geohyacinth:compare"""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
)

from .. import compat, typed
from ..engine.commands import flags, run_engine, show_printed
from ..errors import PluginError
from ..wording import Wording
from . import targets
from .base import Algorithm, Parameters, RunAlgorithm, existing_file
from .inputs import Inputs
from .parameters import SCENARIO_HELP, any_file, folder, number, scenario_file, shapes, text, whole

_DRAW_FIELDS = {**targets.FIELDS, "temperature_sd": "TEMPERATURE_SD", "seed": "SEED"}


def _add_draws_and_outputs(algorithm: Algorithm) -> None:
    """Add what follows a study's own parameters."""
    targets.add_target(algorithm, "The study then gives the chance of reaching it.")
    algorithm.add(
        number("TEMPERATURE_SD", "How much months vary from year to year (°C)", None, 0),
        "As a standard deviation. By default the years of the weather file, or else 1.1.",
        advanced=True,
    )
    algorithm.add(whole("SEED", "Random seed", 0, 0), "The same seed gives the same draws.", advanced=True)
    algorithm.add(
        QgsProcessingParameterFolderDestination("FOLDER", "Folder for the findings"),
        "It keeps every run made, so a study that was cancelled goes on where it stopped.",
    )
    algorithm.addOutput(QgsProcessingOutputHtml("REPORT", "Page for the board"))
    algorithm.addOutput(QgsProcessingOutputFile("TABLE", "Table of the findings"))


def _run_study(algorithm: Algorithm, inputs: Inputs, output: Path, arguments: list[Any], stem: str) -> Parameters:
    """Run the engine's command of the algorithm's name, and show its findings in the log.

    Args:
        algorithm: The algorithm that is running.
        inputs: Its filled form.
        output: The folder for the findings.
        arguments: What follows the scenario in that command, but for the flags that all studies share.
        stem: The name that the command gives its page and its table, without the ending.

    Returns:
        The outputs that all studies have.
    """
    algorithm.scenario = existing_file(inputs.read("File", "SCENARIO") or "")
    shared = {
        **targets.target(inputs),
        "temperature_sd": inputs.read("Double", "TEMPERATURE_SD"),
        "seed": inputs.read("Int", "SEED"),
        "output": output,
    }
    reword = algorithm.wording()
    printed = run_engine([algorithm.NAME, algorithm.scenario, *arguments, *flags(shared)], inputs.feedback, reword)
    show_printed(reword(printed), inputs.feedback)
    return {"FOLDER": str(output), "REPORT": str(output / f"{stem}.html"), "TABLE": str(output / f"{stem}.csv")}


class Ensemble(RunAlgorithm):
    """Runs a scenario many times, with the weather, the drift and how well the insects do drawn at random.

    It gives the range of dates in which the weed should collapse, a page for the board, and an animated map of the
    chance that each place is clear. The Forecast button of the panel does this for a plan.
    """

    NAME = "ensemble"
    TITLE = "Find the range of a forecast"
    FIELDS: ClassVar[dict[str, str]] = {**_DRAW_FIELDS, "members": "MEMBERS"}

    def initAlgorithm(self, _: Any = None) -> None:
        self.add(scenario_file(), SCENARIO_HELP)
        self.add_own_parameters()
        self.add(whole("MEMBERS", "Number of draws", None, 2), "More draws take longer, and give a steadier range.")
        _add_draws_and_outputs(self)
        self.add_load_parameter()
        self.addOutput(QgsProcessingOutputFile("OUTPUT", "Maps of the chance that the water is clear"))

    def add_own_parameters(self) -> None:
        """Add the parameters that a plain ensemble lacks."""

    def own_arguments(self, inputs: Inputs) -> list[Any]:
        """Return the arguments that a plain ensemble lacks."""
        return []

    def result_path(self, values: Parameters, context: QgsProcessingContext) -> Path:
        # QGIS loads a copy of the study's maps: on Windows, the next study could not replace a file that is open.
        return Path(self.parameterAsFileOutput(values, "FOLDER", context), "chance.nc")

    def processAlgorithm(
        self, values: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        output = self.output.parent
        with tempfile.TemporaryDirectory(prefix="geohyacinth-") as scratch:
            inputs = Inputs(self, values, context, feedback, Path(scratch))
            arguments = [*self.own_arguments(inputs), *flags({"members": inputs.read("Int", "MEMBERS")})]
            outputs = _run_study(self, inputs, output, arguments, "ensemble")
        maps = output / "ensemble.nc"
        if self._load or self._staged:
            shutil.copyfile(maps, self.written_path())
        return {**outputs, "OUTPUT": str(maps)}


_SURVEY_SETTINGS = {
    "DATE_ORDER": ("Order of the dates", "dmy, mdy or ymd, for dates such as 01/02/2028."),
    "UNIT": ("Unit of the cover", "percent, share, m2, ha or km2, if the heading does not say."),
    "LAYER": ("Sheet of the workbook", "If it has several that would do."),
}


def _survey_flags(settings_text: str) -> list[str]:
    """Return "Other settings" as flags. ``column.cover = Weed`` becomes ``--column=cover=Weed``."""
    arguments = []
    for key, value in typed.settings(settings_text).items():
        flag, _, inner = key.partition(".")
        for item in value if isinstance(value, list) else [value]:
            spelled = str(item).lower() if isinstance(item, bool) else item
            arguments += flags({"column" if flag == "columns" else flag: f"{inner}={spelled}" if inner else spelled})
    return arguments


class Update(Ensemble):
    """Updates a forecast from surveys: counts of adults on so many plants, or the cover that was seen.

    It says whether the programme is on track, when the collapse is now expected, and what the next survey should
    find. Give the surveys as a layer, a spreadsheet, or a folder of satellite scenes. A table needs a column Date,
    and either the columns Plants examined and Adults counted, or Cover (%), or all of them.
    """

    NAME = "update"
    TITLE = "Update a forecast from surveys"
    FIELDS: ClassVar[dict[str, str]] = {**Ensemble.FIELDS, **{name.lower(): name for name in _SURVEY_SETTINGS}}

    def add_own_parameters(self) -> None:
        self.add(shapes("SURVEYS", "Layer of surveys", compat.TABLES), "Only its table is used, not its shapes.")
        self.add(any_file("SURVEY_FILE", "Or a spreadsheet of surveys"), "A CSV file or a workbook.")
        self.add(folder("SCENES", "Or a folder of satellite scenes"), "Scenes or maps, with dates in their names.")
        for name, (label, explanation) in _SURVEY_SETTINGS.items():
            self.add(text(name, label), explanation, advanced=True)
        self.add(
            text("READING", "Other settings", several_lines=True),
            "How to read the surveys, one to a line, such as column.cover = Weed, or heading-row = 3.",
            advanced=True,
        )

    def own_wording(self, of_form: str = "") -> Wording:
        names = {key: self.label(name) for key, name in self.FIELDS.items()}
        return Wording(names=names, other_flags="under “Other settings” of the surveys")

    def own_arguments(self, inputs: Inputs) -> list[Any]:
        given = [inputs.layer("SURVEYS"), inputs.file("SURVEY_FILE"), inputs.read("File", "SCENES")]
        surveys = [path for path in given if path]
        if len(surveys) != 1:
            raise PluginError("Give the surveys in one way: as a layer, as a spreadsheet, or as a folder of scenes.")
        reading = {name.lower(): inputs.read("String", name) for name in _SURVEY_SETTINGS}
        return [*surveys, *flags(reading), *_survey_flags(inputs.read("String", "READING") or "")]


_GRID = {
    "AGENT": ("Agents to try", "Such as weevil, planthopper, both."),
    "ADULTS": ("Insects per point and visit, to try", "Several numbers with commas between them, such as 250, 1000."),
    "EVERY_DAYS": ("Days between visits, to try", "Such as 0, 28, 90. With 0 there is one visit."),
    "COUNT": ("Numbers of release points, to try", "Such as 5, 20."),
}


class Compare(Algorithm):
    """Ranks plans against each other and against no control, and writes a page for the board.

    Every combination of the values to try is a plan. Or give a file of plans. With neither, it compares the
    scenario's releases and treatments, together and apart.

    To set the named plans of your dam side by side, use the Compare button of the panel.
    """

    NAME = "compare"
    TITLE = "Rank variants of a plan"
    FIELDS: ClassVar[dict[str, str]] = {**_DRAW_FIELDS, "draws": "DRAWS", **{name.lower(): name for name in _GRID}}

    def initAlgorithm(self, _: Any = None) -> None:
        self.add(scenario_file(), SCENARIO_HELP)
        for name, (label, explanation) in _GRID.items():
            self.add(text(name, label), explanation)
        self.add(
            QgsProcessingParameterFile("PLANS", "Or a file of plans", optional=True, fileFilter="Plans (*.toml)"),
            "Named plans, each with its changes to the scenario's releases, treatments or prices.",
        )
        self.add(whole("DRAWS", "Number of draws", None, 0), "For the leading plans. With 0, each plan is run once.")
        _add_draws_and_outputs(self)

    def processAlgorithm(
        self, values: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        output = Path(self.parameterAsFileOutput(values, "FOLDER", context)).resolve()
        inputs = Inputs(self, values, context, feedback, output)
        keys = {name.lower(): inputs.read("String", name) for name in _GRID}
        keys["draws"] = inputs.read("Int", "DRAWS")
        plans = inputs.file("PLANS")
        return _run_study(self, inputs, output, [*filter(None, [plans]), *flags(keys)], "compare")
