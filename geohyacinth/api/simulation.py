"""``simulate``: one scenario, one result."""

import math
from os import PathLike

from geohyacinth.api.result import Result
from geohyacinth.common import InputError, Progress, WarningLog, progress_bar, result_path
from geohyacinth.run.engines import estimate_needs
from geohyacinth.run.limits import check_fits
from geohyacinth.run.setup import prepare
from geohyacinth.run.to_file import as_begun, run_to_file
from geohyacinth.scenario.loading import input_files
from geohyacinth.scenario.schema import Scenario, as_scenario


def simulate(
    scenario: Scenario | str | PathLike[str],
    output: str | PathLike[str] | None = None,
    *,
    threads: int | None = None,
    resume: bool = False,
    checkpoint_seconds: float = 15,
    progress: Progress | bool | None = None,
) -> Result:
    """Run a scenario, and the same scenario without its releases and treatments to compare it with.

    Args:
        scenario: A ``Scenario``, or the path of a scenario file.
        output: The NetCDF file to write. It is replaced only once the new result is whole. Without it the result lies
            in a temporary file until Python exits; ``Result.to_netcdf`` keeps it.
        threads: How many threads to use; by default one per core. The result does not depend on it.
        resume: Whether to go on from the checkpoint that an interrupted run to ``output`` left.
        checkpoint_seconds: The least time between checkpoints, in seconds.
        progress: True or False to show or hide the bar, or a function of the stage and its share done.

    Returns:
        The ``Result``. Print it for its summary.

    Raises:
        InputError: If a file, key or value cannot be used. The message names the cause and the repair.

    Example:
        In the folder that geohyacinth came in:

        >>> import geohyacinth as gh
        >>> scenario = gh.Scenario(
        ...     waterbody={"path": "data/pond/water.geojson"},
        ...     time={"start": "2027-01-01", "days": 10},
        ...     climate={"temperature": 28},
        ...     releases=[{"adults": 500, "count": 4}],
        ... )
        >>> gh.simulate(scenario).summary["adults_released"]
        2000
    """
    scenario = as_scenario(scenario)
    if threads is not None and threads < 1:
        raise InputError(f"threads = {threads} is not possible. Give 1 or more.")
    if output is None and resume:
        raise InputError("resume needs the output of the interrupted run. Give output too.")
    path = result_path(output, input_files(scenario))
    warn = WarningLog()
    with progress_bar(progress) as report:
        report("Reading the inputs", 0)
        every_seconds = math.inf if output is None else checkpoint_seconds
        scenario, identity = as_begun(scenario, path, resume=resume, keeps_checkpoints=math.isfinite(every_seconds))
        setup = prepare(scenario, warn)
        check_fits(estimate_needs(setup), path)
        return Result(path, run_to_file(setup, path, identity, warn, threads, resume, every_seconds, report))
