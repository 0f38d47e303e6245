"""The folder for what can be made or fetched again."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def cache_folder() -> Path:
    """`$LETHE_CACHE`, or else the user's cache folder. It may not exist yet."""
    return Path(os.environ.get("LETHE_CACHE") or user_cache_path("lethe"))
