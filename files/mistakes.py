"""Turning a caller's mistake into an `InputError` that names the argument.

Arguments are looked at only after a call has failed. So no call that works is refused or slowed by
checks, and a failure that no argument explains is left as the bug that it is.
"""

import dataclasses
import inspect
import reprlib
import sys
import traceback
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from enum import Enum
from functools import wraps
from numbers import Integral, Real
from pathlib import Path
from types import FunctionType, NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin

from lethe.files.errors import InputError, LetheError

Public = TypeVar("Public")

_NUMBERS: dict[Any, type] = {int: Integral, float: Real}
_WORDS = {int: "a whole number", float: "a number", str: "text", Path: "a Path", NoneType: "None"}
_LISTS = (list, tuple, Sequence)


class WrongTypeError(InputError, TypeError):
    """An argument of the wrong type, for which Python itself would raise a `TypeError`."""


def explain_exports(package: str) -> None:
    """Apply `explain_mistakes` to the public names that a package has imported."""
    names = vars(sys.modules[package])
    for name in names.keys() & names["__all__"]:
        names[name] = explain_export(names[name])


def explain_export(thing: Public) -> Public:
    """A function is also replaced in its own module, where pickle looks for it."""
    explained = explain_mistakes(thing)
    if isinstance(thing, FunctionType) and explained is not thing:
        setattr(sys.modules[thing.__module__], thing.__name__, explained)
    return explained


def explain_mistakes(thing: Public) -> Public:
    """A decorator for a public function, or for a class and its public methods."""
    if isinstance(thing, FunctionType):
        return _explaining(thing)  # type: ignore[return-value]
    for owner in thing.__mro__ if isinstance(thing, type) else ():
        for name, member in list(vars(owner).items()) if _is_ours(owner) else ():
            function = getattr(member, "__func__", member)
            if isinstance(function, FunctionType) and _is_for_callers(owner, name):
                wrapper: Any = _explaining(function)
                setattr(owner, name, wrapper if member is function else type(member)(wrapper))
    return thing


def _is_ours(owner: type) -> bool:
    return owner.__module__.startswith("lethe.") and not issubclass(owner, Enum)


def _is_for_callers(owner: type, name: str) -> bool:
    """Leave alone what Lethe calls in its loops: hooks, and the making of plain records."""
    if name == "__init__":
        is_record = dataclasses.is_dataclass(owner) or "__slots__" in vars(owner)
        return hasattr(owner, "__post_init__") or not is_record
    is_hook = any(name in getattr(base, "__abstractmethods__", ()) for base in owner.__mro__)
    return not name.startswith("_") and not is_hook


def _explaining(function: Callable[..., Any]) -> Callable[..., Any]:
    code = function.__code__
    # It explains already; or it takes nothing, like `Action.call`, which bots call at every turn.
    if code.co_filename == __file__ or not code.co_varnames:
        return function

    @wraps(function)
    def explaining(*args: Any, **kwargs: Any) -> Any:
        try:
            return function(*args, **kwargs)
        except (TypeError, AttributeError, ValueError, LookupError) as error:
            if not isinstance(error, LetheError):
                for mistake in _mistakes(function, args, kwargs, error):
                    raise mistake from error
            raise

    return explaining


def _mistakes(
    function: Callable[..., Any], args: Sequence[Any], kwargs: Mapping[str, Any], error: Exception
) -> Iterator[InputError]:
    """What may have caused an error, the likeliest first."""
    title, signature = function.__qualname__.removesuffix(".__init__"), inspect.signature(function)
    with suppress(NameError):  # An annotation may name what only a type checker imports.
        signature = inspect.signature(function, eval_str=True)
    try:
        given = signature.bind(*args, **kwargs).arguments
    except TypeError as misfit:
        yield WrongTypeError(f"{title}: {misfit}")
        return
    for name, value, expected in _annotated(signature, given):
        if not _fits(value, expected, error):
            wanted = " or ".join(_describe(expected))
            yield WrongTypeError(f"{title}: {name} must be {wanted}, not {reprlib.repr(value)}")
    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    if type(error) is ValueError and frame.f_globals["__name__"].startswith("lethe.native."):
        yield InputError(f"{title}: {error}")  # A kernel's check of the cards that it was given.


def _annotated(
    signature: inspect.Signature, given: Mapping[str, Any]
) -> Iterator[tuple[str, Any, Any]]:
    """Each argument with its name and annotation, and then the fields of those that are records."""
    for name, value in given.items():
        parameter = signature.parameters[name]
        for each in value if parameter.kind == parameter.VAR_POSITIONAL else [value]:
            if parameter.annotation is not parameter.empty:
                yield name, each, parameter.annotation
    for name, value in given.items():
        for field in dataclasses.fields(value) if dataclasses.is_dataclass(value) else ():
            if hasattr(value, field.name):
                label = f"{name}.{field.name}".removeprefix("self.")
                yield label, getattr(value, field.name), field.type


def _fits(value: Any, expected: Any, error: Exception) -> bool:
    """True in doubt, and for stand-ins that work, such as a list for a tuple."""
    origin, arguments = get_origin(expected) or expected, get_args(expected)
    if _is_array(expected):
        return not isinstance(value, str | None)
    if origin in (Union, UnionType):
        return any(_fits(value, each, error) for each in arguments)
    if origin in _LISTS:
        if isinstance(value, str) or not isinstance(value, Collection):
            return False
        is_uniform = len(arguments) == 1 or ... in arguments
        return not is_uniform or all(_fits(item, arguments[0], error) for item in value)
    if origin is Path and isinstance(value, str):
        return "'str'" not in str(error)
    if isinstance(origin, type) and issubclass(origin, Enum):
        return any(value is each or value == each.value for each in origin)
    with suppress(TypeError):  # It is no class.
        return origin is Any or isinstance(value, _NUMBERS.get(origin, origin))
    return True


def _is_array(expected: Any) -> bool:
    return "_SupportsArray" in str(expected) or str(expected).endswith("ArrayLike")


def _describe(expected: Any) -> list[str]:
    origin, arguments = get_origin(expected) or expected, get_args(expected)
    if _is_array(expected):
        return ["an array"]
    if origin in (Union, UnionType):
        return [words for each in arguments for words in _describe(each)]
    if origin in _LISTS:
        return [
            f"a list, each item {' or '.join(_describe(arguments[0]))}" if arguments else "a list"
        ]
    if isinstance(origin, type) and issubclass(origin, Enum):
        return [repr(each.value) for each in origin]
    name = getattr(origin, "__name__", str(origin))
    return [_WORDS.get(origin, f"{'an' if name[0] in 'AEIOU' else 'a'} {name}")]
