"""``geohyacinth demo``"""

import json
import shutil
from pathlib import Path
from typing import Annotated

import typer

from geohyacinth.cli import console
from geohyacinth.cli.flags import options
from geohyacinth.common import InputError, bundled, check_output, did_you_mean

_SITES = sorted(scenario.parent.name for scenario in bundled("data").glob("*/scenario.toml"))
_ASSUMPTIONS = {
    "hartbeespoort": "The seeds, the frost, the wind, and the places and dates of the releases are illustrative.",
    "reservoir": "This is not a real place: its outline, weather, weed, plan and prices are all illustrative.",
    "vaal-river": "The river's width, depth and flow, the wind, the boom, the weed and the plan are illustrative.",
}
"""What is made up in the examples that look like forecasts. Their summary, picture and report each say it."""
_MAPPED_WITHOUT_CONTROL = ("hartbeespoort",)
"""The examples that are run a second time without their releases, to set the maps of both side by side."""


def demo(
    name: Annotated[str, typer.Argument(help=f"One of: {', '.join(_SITES)}.")] = "pond",
    folder: Annotated[Path, typer.Option("--output", "-o", help="The folder to write to.")] = Path("geohyacinth-demo"),
    as_json: options.Json = False,
) -> None:
    """Run a bundled example: result, map, report, and inputs to play with."""
    if name not in _SITES:
        raise InputError(f"There is no example {name!r}. {did_you_mean(name, _SITES)}")

    from geohyacinth.analysis.phrases import footnote_text
    from geohyacinth.api.simulation import simulate
    from geohyacinth.plotting.overview import main_picture, plot_overview
    from geohyacinth.plotting.saving import save_figure
    from geohyacinth.report.run_report import write_report
    from geohyacinth.scenario.schema import Scenario

    result_file = folder / f"{name}.nc"
    map_file = folder / f"{name}.png"
    report_file = folder / f"{name}.html"
    check_output(map_file)
    check_output(report_file)
    inputs = folder / name
    if not inputs.exists():  # an earlier copy may hold the user's edits
        shutil.copytree(bundled("data") / name, inputs, copy_function=shutil.copyfile)
        inputs.chmod(0o755)

    scenario = Scenario.from_file(bundled("data") / name / "scenario.toml")
    assumptions = _ASSUMPTIONS.get(name, "")
    with simulate(scenario, result_file, progress=console.progress()) as result:
        footnote = f"{assumptions} {footnote_text(result.summary)}"
        if name in _MAPPED_WITHOUT_CONTROL:
            with simulate(scenario.updated({"releases": []}), progress=console.progress()) as baseline:
                save_figure(plot_overview(result, footnote, baseline), map_file)
        else:
            save_figure(main_picture(result, footnote), map_file)
        write_report(result, report_file, assumptions=assumptions)
    if as_json:
        print(json.dumps(result.summary))
        return
    print(result)
    if assumptions:
        print(assumptions)
    print(f"Wrote {result_file}, {map_file} and {report_file}; open the last in a browser.")
    print(f"To try your own plan, edit {inputs / 'scenario.toml'} and give it to `geohyacinth run`.")
