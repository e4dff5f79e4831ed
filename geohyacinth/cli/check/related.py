"""``geohyacinth related``"""

import json
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from geohyacinth import related
from geohyacinth.cli import console
from geohyacinth.cli.flags import options
from geohyacinth.common import InputError, bundled, check_output, did_you_mean

group = typer.Typer(no_args_is_help=True, help="Three related models: a fishery, an epizootic and a weed on land.")
_Scenario = Annotated[
    Path | None, typer.Argument(metavar="[SCENARIO]", help="A scenario (.toml).  [default: the bundled example]")
]
_Maps = Annotated[
    Path | None, typer.Option("--output", "-o", help="The NetCDF file to write.  [default: the model's name, here]")
]
_Plot = Annotated[Path | None, typer.Option(help="Also draw the result in this file (.png, .pdf or .svg).")]
_Set = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a scenario key. Repeatable.")
]


def _run(model: Callable[[], Any], output: Path | None, plot: Path | None, as_json: bool) -> None:
    """Call ``model``, which writes ``output`` itself. Then draw its result in ``plot``, and print it."""
    from geohyacinth.plotting.saving import check_picture, save_figure
    from geohyacinth.storage.result_file import StoredResult, protected_files

    if plot:
        check_picture(plot)
    result = model()
    if plot:
        save_figure(result.plot(), plot, protected_files(result) if isinstance(result, StoredResult) else ())
    if as_json:
        print(json.dumps(result.summary))
        return
    written = " and ".join(str(path) for path in (output, plot) if path)
    print(f"{result}\nWrote {written}" if written else result)


@group.command()
def fishery(
    scenario: _Scenario = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the trajectory to this CSV file.")
    ] = None,
    hyacinth: Annotated[
        Path | None,
        typer.Option(help="A result (.nc) of `geohyacinth run`: compare the catch with and without control."),
    ] = None,
    plot: _Plot = None,
    as_json: options.Json = False,
    settings: _Set = None,
) -> None:
    """Fish, effort and catch beside water hyacinth."""
    changes = options.changes_from(settings) | ({"hyacinth.result": hyacinth.absolute()} if hyacinth else {})
    _run(lambda: related.fishery(scenario, output, changes=changes), output, plot, as_json)


def _add_spatial_model(name: str, description: str) -> None:
    """Add the command for the related model of this name, which writes maps."""

    @group.command(name, help=description)
    def command(
        scenario: _Scenario = None,
        output: _Maps = None,
        plot: _Plot = None,
        as_json: options.Json = False,
        settings: _Set = None,
    ) -> None:
        model = getattr(related, name)
        maps = output or Path(f"{name}.nc")
        changes = options.changes_from(settings)
        _run(lambda: model(scenario, maps, changes=changes, progress=console.progress()), maps, plot, as_json)


_add_spatial_model("epizootic", "A disease that spreads through animals on a map.")
_add_spatial_model("lattice", "A weed and its agents on a land-use raster, year by year.")


@group.command()
def example(
    model: Annotated[str, typer.Argument(help=f"One of: {', '.join(related.__all__)}.")],
    folder: Annotated[
        Path | None, typer.Option("--output", "-o", help="The folder to write to.  [default: MODEL-example]")
    ] = None,
) -> None:
    """Copy a model's bundled example, to edit."""
    if model not in related.__all__:
        raise InputError(f"There is no model {model!r}. {did_you_mean(model, related.__all__)}")
    folder = folder or Path(f"{model}-example")
    files = sorted((bundled("data") / "related" / model).iterdir())
    for file in files:
        target = folder / file.name
        if target.exists():
            raise InputError(f"{target} is there already, and may hold your edits. Choose another folder with -o.")
        check_output(target)
    for file in files:
        shutil.copyfile(file, folder / file.name)
    print(f"Wrote {folder}. Edit {folder / 'scenario.toml'} and give it to `geohyacinth related {model}`.")
