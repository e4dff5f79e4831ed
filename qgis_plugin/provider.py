"""The plugin's entry in the Processing toolbox, and its settings there."""

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithms.base import ICON
from .algorithms.load import Load
from .algorithms.optimise import Optimise
from .algorithms.report import Report
from .algorithms.setup import SetUp
from .algorithms.shoreline import Shoreline
from .algorithms.simulate import Simulate, SimulateScenario
from .algorithms.studies import Compare, Ensemble, Update
from .algorithms.weather import Weather
from .engine.finding import SETTING
from .panel.work import MEMBERS_SETTING

ALGORITHMS = (Shoreline, Weather, Simulate, SimulateScenario, Ensemble, Compare, Optimise, Update, Load, Report, SetUp)
"""In the order of the menu."""


class Provider(QgsProcessingProvider):
    """The group "geohyacinth" of the toolbox."""

    def id(self) -> str:
        return "geohyacinth"

    def name(self) -> str:
        return "geohyacinth"

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def load(self) -> bool:
        """Add the settings and the algorithms."""
        engine = "Python of the engine's environment (filled in by Set up the engine)"
        members = "Draws for the range of a forecast in the panel (0 leaves it to the engine)"
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        ProcessingConfig.addSetting(Setting(self.name(), SETTING, engine, "", valuetype=Setting.FILE))
        ProcessingConfig.addSetting(Setting(self.name(), MEMBERS_SETTING, members, 0, valuetype=Setting.INT))
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        """Take the settings away. Their values stay in the profile."""
        ProcessingConfig.removeSetting(SETTING)
        ProcessingConfig.removeSetting(MEMBERS_SETTING)

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
