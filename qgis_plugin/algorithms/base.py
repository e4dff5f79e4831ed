"""What the algorithms share."""

from __future__ import annotations

import html
import os
import secrets
from contextlib import suppress
from pathlib import Path
from typing import Any, Callable, ClassVar, Dict

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFileDestination,
    QgsProcessingUtils,
    QgsProject,
)
from qgis.PyQt.QtCore import QCoreApplication, QThread
from qgis.PyQt.QtGui import QIcon

from .. import compat
from ..dam.fields import panel_wording
from ..dam.store import DAM_FILE
from ..engine.commands import run_engine, show_printed
from ..errors import PluginError
from ..loader import load_result, loaded_results
from ..project_paths import LAST_SCENARIO, remember_path
from ..wording import Wording

Parameters = Dict[str, Any]
"""The values that an algorithm is given, or its outputs, by name."""
ICON = str(Path(__file__).parent.parent / "icon.svg")
SIMULATE_HEADING = "Written by the QGIS plugin. Run it again there, or with `geohyacinth run`."
RESULT_FILES = "geohyacinth results (*.nc)"


class Algorithm(QgsProcessingAlgorithm):
    """The base of the plugin's algorithms. The docstring of each subclass is the help text of its form.

    Attributes:
        NAME: The id that scripts use, after "geohyacinth:".
        TITLE: The name in the menu and the toolbox.
        NEEDS_ENGINE: Whether the menu offers to set the engine up before it opens the form.
        FIELDS: The parameter that stands for each "section.key" or argument that the engine's messages may name.
        scenario: The scenario that is being run, once that is known. The project's forms then start with it.
    """

    NAME = ""
    TITLE = ""
    NEEDS_ENGINE = True
    FIELDS: ClassVar[dict[str, str]] = {}
    scenario: Path | None = None

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return self.TITLE

    def shortHelpString(self) -> str:
        return "\n".join(html.escape(" ".join(paragraph.split())) for paragraph in self.__doc__.split("\n\n"))

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def createInstance(self) -> Algorithm:
        return type(self)()

    def add(self, parameter: QgsProcessingParameterDefinition, explanation: str, advanced: bool = False) -> None:
        """Add a parameter with its tooltip. An ``advanced`` one goes under Advanced Parameters."""
        parameter.setHelp(explanation)
        if advanced:
            parameter.setFlags(parameter.flags() | compat.ADVANCED)
        self.addParameter(parameter)

    def label(self, name: str) -> str:
        """Return a parameter's label in quotation marks, for a message."""
        return f"“{self.parameterDefinition(name).description()}”"

    def own_wording(self, of_form: str = "") -> Wording:
        """Return the function that puts the engine's messages in the words of this form.

        Args:
            of_form: Words to add to the place of each field, for a message that is shown in another form.
        """
        fields = {}
        names = {}
        for key, name in self.FIELDS.items():
            is_advanced = self.parameterDefinition(name).flags() & compat.ADVANCED
            fields[key] = (self.label(name), ("under Advanced Parameters" if is_advanced else "in the form") + of_form)
            names.setdefault(key.rpartition(".")[2], self.label(name))
        has_settings = self.parameterDefinition("SETTINGS") is not None
        return Wording(fields, names, f"under Advanced Parameters > Other settings{of_form}" if has_settings else "")

    def wording(self) -> Callable[[str], str]:
        """Like ``own_wording``, but the keys of a given scenario get the labels of any form that wrote it."""
        own = self.own_wording()
        is_given_a_file = self.scenario is not None and self.parameterDefinition("SCENARIO") is not None
        writers = _wording_of_writer(self.scenario) if is_given_a_file else str
        return lambda sentence: writers(own(sentence))

    def given(self, read: Callable[..., Any], values: Parameters, name: str, context: QgsProcessingContext) -> Any:
        """Read a parameter that may have been left empty.

        Args:
            read: A method such as ``parameterAsInt``, which by itself would make 0 of an empty field.
            values: The values that the algorithm was given.
            name: The parameter.
            context: Processing's context.

        Returns:
            What ``read`` returns, or None if the parameter is empty.
        """
        value = values.get(name, self.parameterDefinition(name).defaultValue())
        is_empty = value is None or (isinstance(value, str) and not value.strip()) or str(value) == "NULL"
        return None if is_empty else read(values, name, context)

    def preprocessParameters(self, values: Parameters) -> Parameters:
        """Expand ~, which QGIS would take for a folder of that name.

        QGIS calls this for forms and for qgis_process, but not for scripts. So the methods below call it too.
        """
        expand = os.path.expanduser  # unlike Path's, it does not raise on a name such as ~dam
        return {name: expand(value) if isinstance(value, str) else value for name, value in values.items()}

    def parameterAsFile(self, values: Parameters, *rest: Any) -> str:
        return super().parameterAsFile(self.preprocessParameters(values), *rest)

    def parameterAsFileOutput(self, values: Parameters, *rest: Any) -> str:
        return super().parameterAsFileOutput(self.preprocessParameters(values), *rest)

    def parameterAsSink(self, values: Parameters, *rest: Any) -> Any:
        return super().parameterAsSink(self.preprocessParameters(values), *rest)


def _wording_of_writer(scenario: Path) -> Callable[[str], str]:
    """Return the wording of the panel or of Simulate releases, if one of them wrote a scenario; or else no change."""
    if (scenario.parent / DAM_FILE).is_file():
        return panel_wording()
    with suppress(OSError), scenario.open(encoding="utf-8", errors="replace") as file:
        if SIMULATE_HEADING in file.readline():
            simulate = QgsApplication.processingRegistry().createAlgorithmById("geohyacinth:simulate")
            return simulate.own_wording(f" of “{simulate.TITLE}”")
    return str


def may_touch_project(context: QgsProcessingContext) -> bool:
    """Tell whether there is a project, and this is the thread that may change it.

    qgis_process has no project, and older QGIS runs every step of a model in a background thread.
    """
    return context.project() is not None and QThread.currentThread() == QCoreApplication.instance().thread()


class RunAlgorithm(Algorithm):
    """An algorithm that runs the engine in the background, and then loads its result on the main thread.

    Attributes:
        output: The NetCDF file of the result.
    """

    output: Path

    def add_load_parameter(self) -> None:
        """Add the box that says whether to put the result on the map."""
        self.add(
            QgsProcessingParameterBoolean("LOAD", "Load the result as an animated map", True),
            "A result that is already on the map is always brought up to date.",
        )

    def add_result_parameters(self) -> None:
        """Add that box, and the file to write."""
        self.add_load_parameter()
        self.add(
            QgsProcessingParameterFileDestination("OUTPUT", "Result", RESULT_FILES),
            "The NetCDF file to write. An earlier result there is replaced only once the new one is whole.",
        )

    def result_path(self, values: Parameters, context: QgsProcessingContext) -> Path:
        """Return the NetCDF file that this algorithm will load."""
        return Path(self.parameterAsFileOutput(values, "OUTPUT", context))

    def prepareAlgorithm(self, values: Parameters, context: QgsProcessingContext, _: QgsProcessingFeedback) -> bool:
        self.output = self.result_path(values, context).resolve()
        self._load = self.parameterAsBoolean(values, "LOAD", context)
        self._staged = None
        is_on_the_map = may_touch_project(context) and self.output in loaded_results(context.project())
        is_read_only = self.output.exists() and not os.access(self.output, os.W_OK)  # the engine will say so
        if is_on_the_map and not is_read_only:
            # Windows cannot replace a file that is open, and the old layers should stay until there are new ones.
            self._staged = self.output.with_name(f"{self.output.stem}-new-{secrets.token_hex(3)}.nc")
        return True

    def written_path(self) -> Path:
        """Return where the new result must be written: beside ``output``, as long as that file is on the map."""
        return self._staged or self.output

    def simulate(self, scenario: Path, feedback: QgsProcessingFeedback, from_pct: float = 0) -> None:
        """Run a scenario, and show its summary in the log.

        Args:
            scenario: The scenario file.
            feedback: The log and the progress bar.
            from_pct: Where the bar stands when the run begins.
        """
        # No checkpoints: a cancelled run should leave nothing behind.
        arguments = ["run", scenario, "--output", self.written_path(), "--checkpoint-seconds", "inf"]
        reword = self.wording()
        printed = run_engine(arguments, feedback, reword, (from_pct, 100))
        show_printed(reword(printed.rpartition("\nWrote ")[0]), feedback)
        if Path(QgsProcessingUtils.tempFolder()).resolve() in self.output.parents:
            feedback.pushWarning("The result is a temporary file. To keep it, or a project that shows it, name a file.")

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Parameters:
        if self._staged or (self._load and may_touch_project(context)):
            load_result(self.output, context.project(), feedback.pushWarning, self._staged, self.wording())
        if self.scenario and may_touch_project(context) and context.project() is QgsProject.instance():
            remember_path(LAST_SCENARIO, self.scenario)
        return {}


def existing_file(text: str) -> Path:
    """Return the absolute path of a file, or raise ``PluginError`` if there is none."""
    if not Path(text).is_file():
        raise PluginError(f"There is no file {text}. Check its name and folder.")
    return Path(text).resolve()
