"""The plugin's entry in the Processing toolbox."""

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
from .engine.finding import SETTING

ALGORITHMS = (Shoreline, Simulate, SimulateScenario, Optimise, Load, Report, SetUp)


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "geohyacinth"

    def name(self) -> str:
        return "geohyacinth"

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def load(self) -> bool:
        label = "Python of the engine's environment (filled in by Set up the engine)"
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        ProcessingConfig.addSetting(Setting(self.name(), SETTING, label, "", valuetype=Setting.FILE))
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(SETTING)

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
