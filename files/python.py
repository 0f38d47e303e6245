"""Running a user's Python file, to get at a class in it."""

import importlib.util
import sys
from pathlib import Path
from types import ModuleType


def run_module(path: Path) -> ModuleType:
    """A fresh module from a `.py` file. Whatever its code raises passes through."""
    # It imports its neighbours as a script would, but cannot displace a loaded module.
    folder = str(path.absolute().parent)
    if folder not in sys.path:
        sys.path.insert(0, folder)
    name = f"_lethe_user_{path.stem}"
    source = importlib.util.spec_from_file_location(name, path)
    assert source and source.loader
    module = sys.modules[name] = importlib.util.module_from_spec(source)
    source.loader.exec_module(module)
    return module
