"""Exports that load on first use (PEP 562), so that importing a package, and ``geohyacinth --help``, stay quick."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any


def lazy_exports(package: str, homes: Mapping[str, str]) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """Return the ``__getattr__`` and the ``__dir__`` of a package whose exports load on first use.

    Args:
        package: The package's full name.
        homes: For each module below the package, the names that it exports, with spaces between them. A module that
            lists its own name is exported itself.
    """
    modules = {name: f"{package}.{module}" for module, names in homes.items() for name in names.split()}

    def load(name: str) -> Any:
        if name not in modules:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module = import_module(modules[name])
        return module if modules[name] == f"{package}.{name}" else getattr(module, name)

    return load, lambda: sorted(import_module(package).__all__)
