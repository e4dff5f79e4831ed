"""The command line.

Each subpackage holds the commands for one thing that a user does, and ``--help`` lists them in the same groups.
The modules here import the rest of the package inside their commands, so that ``--help`` starts at once.
"""

import signal
import sys

from geohyacinth.cli import console
from geohyacinth.cli.app import build_app
from geohyacinth.common import OUT_OF_MEMORY, GeohyacinthError, InputError
from geohyacinth.common.files import full_disk_text

__all__ = ["build_app", "main"]


def main(arguments: list[str] | None = None) -> None:
    """Run a command. It exits with 2 for bad input, 1 for another failure and 130 when interrupted.

    Args:
        arguments: The words that follow ``geohyacinth``. By default they are those of this process.
    """
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a kill tidies up as Ctrl-C does
    try:
        with console.showing_warnings():
            build_app()(arguments, prog_name="geohyacinth")
    except GeohyacinthError as error:
        console.tell("error", str(error))
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        console.tell("error", OUT_OF_MEMORY)
        sys.exit(2)
    except Exception as error:
        message = full_disk_text(error)
        if message is None:
            raise
        console.tell("error", message)
        sys.exit(2)
