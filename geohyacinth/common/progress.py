"""Telling how far a long job has come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[str, float], None]
"""A function of what is being done, and the share of it that is done, from 0 to 1. It may raise to cancel the job."""


def silent(stage: str, share: float) -> None:
    """Ignore a report of progress."""


@contextmanager
def progress_bar(progress: Progress | bool | None) -> Iterator[Progress]:
    """Yield the function to which a job reports its progress.

    Args:
        progress: A function, which is yielded as it is; True or False to show or hide a bar on standard error; or None
            to show the bar only in a terminal.
    """
    if callable(progress) or progress is False:
        yield progress or silent
        return
    from rich.console import Console
    from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    console = Console(stderr=True)
    if not (progress or console.is_terminal):
        yield silent
        return
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Bar(*columns, console=console, transient=console.is_terminal, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=1.000001)  # never finished, so the clock runs through all stages
        yield lambda stage, share: bar.update(task, description=stage, completed=share)
