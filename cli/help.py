"""Help as other tools print it, for every command that typer parses."""

import re
from collections import defaultdict
from functools import partial
from typing import Any

# typer names a value by its Python type, unless the parameter has a metavar.
_VALUES = {"int": "N", "float": "X", "str": "TEXT", "path": "PATH"}
_WIDTH, _NAME_COLUMN = 100, 24


def make_plain(command: Any) -> None:
    """Give a command of typer's, and all those under it, this module's help."""
    command.collect_usage_pieces = partial(_usage, command)
    command.format_options = partial(_sections, command)
    command.context_settings = {"help_option_names": ["-h", "--help"], "max_content_width": _WIDTH}
    for inner in getattr(command, "commands", {}).values():
        make_plain(inner)


def _is_argument(parameter: Any) -> bool:
    return bool(parameter.param_type_name == "argument")


def _name(argument: Any) -> str:
    return str(argument.metavar or argument.name.upper())


def _usage(command: Any, _: Any) -> list[str]:
    pieces = ["[OPTIONS]"]
    for argument in filter(_is_argument, command.params):
        name = _name(argument).removesuffix("...") + "..." * (argument.nargs == -1)
        pieces.append(name if argument.required else f"[{name}]")
    return pieces + ["COMMAND ..."] * hasattr(command, "commands")


def _sections(command: Any, context: Any, formatter: Any) -> None:
    sections = defaultdict(list)
    for parameter in command.get_params(context):
        if record := parameter.get_help_record(context):
            if _is_argument(parameter):
                title, name = "Arguments", _name(parameter).split()[-1].removesuffix("...")
            else:
                title, name = (
                    parameter.rich_help_panel or "Options",
                    _with_value(record[0].replace(" / ", ", ")),
                )
            sections[title].append((name, _with_default(record[1])))
    for name, inner in getattr(command, "commands", {}).items():
        sections["Commands"].append((name, " ".join(inner.help.split("\n\n")[0].split())))
    for title, rows in sections.items():
        with formatter.section(title):
            formatter.write_dl(rows, col_max=_NAME_COLUMN)


def _with_value(flags: str) -> str:
    """
    >>> _with_value("--hands <int>"), _with_value("--format <text|csv>")
    ('--hands N', '--format text|csv')
    """
    return re.sub(
        r"<(?:list\[)?([^ >\]]*)[^>]*>", lambda found: _VALUES.get(found[1], found[1]), flags
    )


def _with_default(text: str) -> str:
    """Keep only the default of what typer adds in brackets.

    >>> _with_default("How many.  [default: (every core); x>=1]"), _with_default("A.  [required]")
    ('How many. (default: every core)', 'A.')
    """
    found = re.fullmatch(r"(?s)(.*?)(?:^|  )\\?\[([^\[]*)\]", text)
    if not found:
        return text
    default = re.match(r"default: (?:\((.*)\)|([^;]*))", found[2])
    return f"{found[1]} (default: {default[1] or default[2]})".strip() if default else found[1]
