"""Reading a user's TOML file into a pydantic model, with errors that name the key."""

import tomllib
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from lethe.files.errors import InputError
from lethe.files.text import read_text


class StrictModel(BaseModel):
    """A TOML table in which an unknown key, most often a misspelt one, is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True)


Model = TypeVar("Model", bound=BaseModel)


def read_toml(path: Path, model: type[Model], newest_version: int = 1) -> Model:
    return parse_toml(read_text(path), model, str(path), newest_version)


def parse_toml(text: str, model: type[Model], source: str, newest_version: int = 1) -> Model:
    """A file with a later `version` is refused as that, whatever else is strange in it."""
    try:
        contents = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{source} is not valid TOML: {error}") from error
    if isinstance(version := contents.get("version"), int) and version > newest_version:
        raise InputError(
            f"{source} is of version {version}, and this Lethe reads up to version "
            f"{newest_version}: upgrade Lethe"
        )
    try:
        return model.model_validate(contents)
    except ValidationError as error:
        raise InputError(f"{source}: {describe_errors(error)}") from error


def describe_errors(error: ValidationError) -> str:
    problems = []
    for problem in error.errors():
        key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in problem["loc"])
        known = {"extra_forbidden": "unknown key", "missing": "this key is required"}
        cause = known.get(problem["type"], problem["msg"].removeprefix("Value error, "))
        problems.append(f"{key}: {cause}" if key else cause)
    return "; ".join(problems)
