"""Package exports that are imported on first use, so that a command loads only what it needs."""

import sys
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import Any

from lethe.files.mistakes import explain_export


def lazy_exports(package: str, names: Mapping[str, Sequence[str]]) -> Callable[[str], Any]:
    """A `__getattr__` for a package, given the names that each of its modules exports."""

    def explain_those_loaded() -> None:
        """Also the classes that a caller never names, but gets back from a function."""
        for module, exported in names.items():
            home = sys.modules.get(f"{package}.{module}")
            for name in exported:
                explain_export(getattr(home, name, None))

    def find(name: str) -> Any:
        for module, exported in names.items():
            if name in exported:
                home = import_module(f"{package}.{module}")
                explain_those_loaded()
                setattr(sys.modules[package], name, found := getattr(home, name))  # Only once.
                return found
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find
