"""Species files that list their stages."""

import tomllib

import pytest
from drift_helpers import MOTH, field_scenario, species_file
from helpers import REPOSITORY, outcome_of

import geohyacinth as gh
from geohyacinth.biology.parameters import DEFAULT_SPECIES
from geohyacinth.biology.species_file import SHIPPED


def run_with(agent):
    return outcome_of(field_scenario(days=40, releases=[{"agent": agent, "adults": 500, "count": 1}]))


@pytest.mark.parametrize("agent", SHIPPED)
def test_every_shipped_figure_names_its_own_source(agent):
    text = (REPOSITORY / f"geohyacinth/biology/species/{agent}.toml").read_text(encoding="utf-8")
    figures = [entry for stage in tomllib.loads(text)["stages"] for key, entry in stage.items() if key != "name"]
    assert len(figures) > 20
    assert all(entry["source"] for entry in figures)


def test_one_file_adds_an_agent_whose_stocks_go_by_the_files_name(tmp_path):
    outcome = run_with(species_file(tmp_path / "Stem Moth.toml", MOTH))
    stocks = [name for name, series in outcome.daily.items() if name.startswith("total_stem") and series.any()]
    assert stocks == [f"total_stem_moth_{name}" for name in ("small_larvae", "middle_larvae", "large_larvae", "adults")]
    assert "total_adults" not in outcome.daily
    assert outcome.summary["agents"][0]["species"] == "Made up"


def test_a_file_in_the_thesis_form_is_an_agent_too_and_says_what_was_assumed():
    outcome = run_with(DEFAULT_SPECIES)
    assert outcome.daily["total_neochetina_eichhorniae_old_larvae"].any()
    assert "is in the thesis's form" in str(outcome.summary["warnings"])


def test_stages_in_single_brackets_are_not_told_to_keep_one(tmp_path):
    file = species_file(tmp_path / "moth.toml", MOTH)
    file.write_text(file.read_text().replace("[[stages]]", "[stages]"))
    with pytest.raises(gh.InputError, match=r"write \[\[stages\]\], in double brackets"):
        run_with(file)


def test_an_agent_that_does_not_feed_is_said_to_do_no_harm(tmp_path):
    harmless = [{key: value for key, value in stage.items() if key not in ("feeding", "idle_damage")} for stage in MOTH]
    for stages, is_warned in ((MOTH, False), (harmless, True)):
        warnings = run_with(species_file(tmp_path / "moth.toml", stages)).summary["warnings"]
        assert ("does the weed no harm" in str(warnings)) == is_warned


def changed(stage, **keys):
    stages = [dict(each) for each in MOTH]
    stages[stage] = {key: value for key, value in (stages[stage] | keys).items() if value is not None}
    return stages


@pytest.mark.parametrize(
    ("stages", "message"),
    [
        (MOTH[:-1], 'last stage, and no other, must have name = "adult"'),
        (MOTH[-1:], "Give from 2 to 12"),
        (changed(0, feeding=0.1), "The first stage, egg, cannot have the key feeding"),
        (changed(1, survivl=0.5), "Did you mean survival"),
        (changed(1, survival=None), "small_larva lacks survival"),
        (changed(1, survival=70), "survival of the stage small_larva = 70 is not possible"),
        (changed(1, development=8), r"one over the days .*Give a number from 0.001 to 0.5 \(1/day\)"),
        (changed(-1, crowding=0.1), "Only a stage between the first and the adult can have crowding"),
        (changed(1, survival={"valu": 0.5}), "Did you mean value"),
        (changed(1, low=35), "must rise in that order"),
        (changed(2, name="small_larva"), "Two stages are called small_larva"),
        (changed(2, name="=1+1"), "needs a name of small letters"),
        (changed(2, idle_damage=1), "is a share of its feeding"),
        (changed(-1, flight_distance=None), "both flight_share and flight_distance"),
    ],
)
def test_a_fault_in_a_file_is_named_with_its_repair(tmp_path, stages, message):
    with pytest.raises(gh.InputError, match=f"moth.toml: .*{message}"):
        run_with(species_file(tmp_path / "moth.toml", stages))
