"""~ is the home folder in every path that a user can give."""

import inspect
import shutil
import typing
from functools import wraps
from pathlib import Path

import pytest
import shapely
import typer
from helpers import REPOSITORY, placed, points
from input_helpers import in_process
from pydantic import BaseModel, TypeAdapter

import geohyacinth as gh
from geohyacinth import cli
from geohyacinth.scenario.sections.base import Section

SITE = """
waterbody = { path = "~/dam.gpkg" }
time = { start = 2026-12-01, days = 12 }
climate = { file = "~/weather.csv" }
releases = [{ adults = 500, count = 2, access = "~/road.gpkg" }]
"""


@pytest.fixture
def home(tmp_path, monkeypatch):
    """With a small site in it. Nothing may be left in the working folder."""
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    (elsewhere := tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(elsewhere)
    placed(shapely.box(0, 0, 20, 10)).to_file(tmp_path / "dam.gpkg")
    placed(shapely.LineString([(0, 0), (20, 0)])).to_file(tmp_path / "road.gpkg")
    points((5, 1)).to_file(tmp_path / "points.gpkg")
    (tmp_path / "weather.csv").write_text("month,tmax\n12,28\n")
    (tmp_path / "seen.csv").write_text("date,cover_pct\n" + "".join(f"2026-12-0{day},99\n" for day in range(2, 9)))
    (tmp_path / "plans.toml").write_text("[grid]\nadults = [100]\n")
    (tmp_path / "site.toml").write_text(SITE)
    yield tmp_path
    assert not list(elsewhere.iterdir())


def commands(group, words=()):
    for name, command in group.commands.items():
        yield from commands(command, (*words, name)) if hasattr(command, "commands") else [(*words, name)]


@pytest.mark.parametrize("words", list(commands(typer.main.get_command(cli.build_app()))), ids=" ".join)
def test_every_path_of_every_command_reaches_it_expanded(home, words, monkeypatch):
    given, wrap = {}, cli.app._with_home_expanded
    monkeypatch.setattr(
        cli.app, "_with_home_expanded", lambda real: wrap(wraps(real)(lambda **flags: given.update(flags)))
    )
    command = app = typer.main.get_command(cli.build_app())
    for word in words:
        command = command.commands[word]
    hints = inspect.signature(command.callback).parameters
    paths = {name for name, hint in hints.items() if "pathlib." in str(hint.annotation)}
    line = list(words)
    for parameter in command.params:
        if parameter.name in paths or parameter.required:
            line += [flag for flag in parameter.opts[:1] if flag.startswith("-")] + [f"~/{parameter.name}"]
    app(line, standalone_mode=False)
    assert paths
    assert all(given[name] in (home / name, [home / name]) for name in paths)


def test_commands_read_and_write_at_home(home, capsys):
    for line in (
        "init ~/dam.gpkg --temperature 26 -o ~/new.toml",
        "inspect ~/site.toml --points ~/points.gpkg --set waterbody.clip=~/dam.gpkg -o ~/preview.png",
        "shoreline ~/dam.gpkg --count 2 --access ~/road.gpkg -o ~/shore.gpkg",
        "run ~/site.toml -o ~/result.nc",
        "report ~/result.nc --crew -o ~/crew",
        "export ~/result.nc --format csv -o ~/tables",
        "compare ~/site.toml --access ~/road.gpkg --draws 0 --threads 1 -o ~/compared",
        "report ~/compared -o ~/board.html",
        "related fishery --hyacinth ~/result.nc -o ~/fish.csv",
        "plugin zip -o ~/plugin.zip",
    ):
        code, _, errors = in_process(capsys, *line.split())
        assert not code, errors
        assert (home / line.rpartition("~/")[2]).exists()


def sections(kind=Section):
    for child in kind.__subclasses__():
        yield from (child, *sections(child))


def holds_a_path(hint):
    validator = getattr(getattr(hint, "func", None), "__name__", "")
    return hint is Path or validator == "_source" or any(map(holds_a_path, typing.get_args(hint)))


def test_every_key_for_a_file_is_expanded(home):
    for module in (gh.related, gh.studies):
        assert all(getattr(module, name) for name in module.__all__)  # so that their sections are known
    checked = set()
    for section in set(sections()):
        for key, field in section.model_fields.items():
            hint = typing.Annotated[field.annotation, None, *field.metadata]
            if holds_a_path(hint):
                is_list = typing.get_origin(field.annotation) is list
                value = TypeAdapter(hint).validate_python(["~/weather.csv"] if is_list else "~/weather.csv")
                value = value.path if isinstance(value, BaseModel) else value
                assert value in (home / "weather.csv", [home / "weather.csv"]), (section, key)
                checked.add(key)
    assert checked >= {"path", "file", "files", "species", "result"}


def public_functions_of_paths():
    for module in (gh, gh.studies, gh.related):
        for thing in (getattr(module, name) for name in module.__all__):
            members = inspect.getmembers(thing) if inspect.isclass(thing) else [("", thing)]
            for name, function in members:
                is_ours = inspect.isroutine(function) and "geohyacinth" in (getattr(function, "__module__", "") or "")
                if is_ours and not name.startswith("_"):
                    hints = [str(one.annotation) for one in inspect.signature(function).parameters.values()]
                    if any("Path" in hint for hint in hints):
                        yield function.__name__


def test_every_function_reads_and_writes_at_home(home):
    site, quick = "~/site.toml", {"threads": 1}
    result = gh.simulate(site, "~/first.nc")
    for name in ("fishery", "epizootic", "lattice"):
        shutil.copytree(REPOSITORY / "data/related" / name, home / name)
    ranges = {"growth_max": (0.05, 0.2)}
    calls = {
        "simulate.nc": lambda to: gh.simulate(site, to).close(),
        "to_file.toml": lambda to: gh.Scenario.from_file(site).to_file(to),
        "to_netcdf.nc": result.to_netcdf,
        "report.html": result.report,
        "animate.gif": result.animate,
        "export": lambda to: result.export(to, formats=["csv"]),
        "compare": lambda to: gh.studies.compare(site, "~/plans.toml", draws=0, output=to, **quick).save("~/save"),
        "ensemble": lambda to: gh.studies.ensemble(site, members=2, output=to, **quick),
        "sensitivity": lambda to: gh.studies.sensitivity(site, ranges, output=to, **quick),
        "calibrate": lambda to: gh.studies.calibrate(site, "~/seen.csv", ranges, output=to, **quick),
        "fishery.csv": lambda to: gh.related.fishery("~/fishery/scenario.toml", to),
    }
    for name, call in calls.items():
        call(f"~/{name}")
        assert (home / name).exists()
    assert (home / "save/compare.csv").exists()
    assert gh.open_result("~/first.nc").path == home / "first.nc"
    assert gh.Waterbody.from_file("~/dam.gpkg").shoreline("~/road.gpkg", 0).length.sum() == pytest.approx(20, abs=3)

    # These take long. An output that cannot be written is refused first, and only at home is it in the way.
    (home / "file").touch()
    field = gh.Scenario.from_file(site, {"model.formulation": "field"})
    slow = {
        "optimise": lambda to: gh.studies.optimise(site, max_insects=900, access="~/road.gpkg", output=to),
        "update": lambda to: gh.studies.update(field, "~/seen.csv", output=to),
        "reproduce": lambda to: gh.studies.reproduce(tables=["4.5"], output=to),
        "validate": lambda to: gh.studies.validate(only=["hilda"], members=1, output=to),
        "epizootic": lambda to: gh.related.epizootic("~/epizootic/scenario.toml", f"{to}.nc"),
        "lattice": lambda to: gh.related.lattice("~/lattice/scenario.toml", f"{to}.nc"),
    }
    for call in slow.values():
        with pytest.raises(gh.InputError, match="is a file, not a folder"):
            call("~/file/out")
    tried = {Path(name).stem for name in (*calls, *slow)} | {"save", "open_result", "from_file"}
    assert set(public_functions_of_paths()) <= tried


def test_a_name_may_start_with_a_tilde(home, monkeypatch):
    monkeypatch.chdir(home)
    gh.simulate("site.toml", "~first.nc").to_netcdf("~second.nc")
    assert (home / "~second.nc").exists()
