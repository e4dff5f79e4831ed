"""Run every module here that has a ``measure()``, or those named, and print a Markdown table."""

import logging
import os
import pkgutil
import platform
import sys
from importlib import import_module
from pathlib import Path


def main() -> None:
    logging.getLogger("geohyacinth").setLevel(logging.ERROR)
    found = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]) if module.name[0] != "_"]
    if unknown := set(sys.argv[1:]) - set(found):
        sys.exit(f"There is no benchmark {unknown.pop()}. Choose from: {', '.join(found)}.")
    print(f"{platform.platform()}, {os.cpu_count()} logical processors, Python {platform.python_version()}\n")
    print("| Case | Measured | Target |\n| --- | --- | --- |")
    for name in sys.argv[1:] or found:
        for row in import_module(f"benchmarks.{name}").measure():
            print(f"| {row.case} | {row.measured} | {row.target} |", flush=True)


if __name__ == "__main__":
    main()
