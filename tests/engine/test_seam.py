"""Results, checkpoints, events and studies need only ``Engine``: here the NumPy twin stands in for the tiled one."""

from types import SimpleNamespace

import numpy as np
import pytest
from study_helpers import busy_pond
from twin_state import DenseState

import geohyacinth as gh
from geohyacinth.engine.interface import STOCKS, apply_events
from geohyacinth.engine.mesh import CELLS, TileField
from geohyacinth.engine.still.twin import Twin
from geohyacinth.run import engines, outcome, still, summary, to_file


class TwinEngine:
    def __init__(self, setup, threads):
        self.twin, self.day, self.last_day = Twin(setup.problem), 0, setup.scenario.time.days

    def run(self, events=(), observers=()):
        def at_dawn(day):
            self.day = day
            apply_events(events, day, DenseState(self.twin))
            for observer in observers:
                observer.observe(self)

        return self.twin.run(at_dawn)

    def field(self, cells):
        tiles = np.arange(len(mesh := self.twin.mesh))
        return TileField.of(np.zeros(len(tiles)), tiles, cells[mesh.position(tiles[:, None], np.arange(CELLS))])

    def fields(self):
        twin = self.twin
        return dict(zip(STOCKS, map(self.field, (twin.weed, twin.young, twin.old, twin.adults)), strict=True))

    def cover(self):
        return self.field(np.full_like(self.twin.weed, 0.25))

    def whole_run_fields(self):
        return {}

    def detailed_tiles(self):
        return np.empty(0, int)


@pytest.fixture
def plug_in(monkeypatch):
    adapter = SimpleNamespace(
        start=TwinEngine,
        insect_events=still.insect_events,
        estimate=still.estimate,
        summary_entries=still.summary_entries,
        warn_of_single_run=still.warn_of_single_run,
        chosen_defaults=still.chosen_defaults,
        USES_THREADS=True,
    )
    users = (engines, outcome, summary, to_file)
    return lambda: [monkeypatch.setattr(user, "adapter_for", lambda _: adapter) for user in users]


def test_another_engine_gives_the_same_kind_of_result_and_report(plug_in, tmp_path):
    tiled = gh.simulate(busy_pond(70))
    plug_in()
    twin = gh.simulate(busy_pond(70))
    assert twin.summary["mean_biomass_pct"] != tiled.summary["mean_biomass_pct"]
    np.testing.assert_allclose(twin.daily, tiled.daily, rtol=1e-3, atol=1e-2)
    np.testing.assert_allclose(twin.dataset["biomass"], tiled.dataset["biomass"], atol=0.01)
    assert "Flight" in twin.report(tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_study_takes_partial_cover_from_another_engine(plug_in):
    plug_in()
    summary = gh.studies.ensemble(busy_pond(70), [], members=2).summary
    assert summary["clearest_mean_clear_pct"] == pytest.approx(75)
