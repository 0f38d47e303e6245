"""The errors' public home. They are defined below the game, where reading a file needs them."""

from lethe.files.errors import InputError, LetheError

__all__ = ["InputError", "LetheError"]
