import sys

import pytest
from helpers import command
from qgis_harness import PLUGIN, Home, Window


@pytest.fixture(scope="session")
def running_qgis(tmp_path_factory):
    """The QGIS application with a fresh profile, into which it has installed the plugin's zip."""
    folder = tmp_path_factory.mktemp("qgis")
    window = Window(Home(folder / "home"))
    try:
        command("plugin", "zip", cwd=folder).check_returncode()
        assert not window.algorithms()
        window.install_zip(folder / f"{PLUGIN}.zip")
        yield window
    finally:
        window.close()


@pytest.fixture
def qgis(running_qgis):
    """With an empty project and this engine."""
    running_qgis.new_project()
    running_qgis.choose_engine(sys.executable)
    return running_qgis
