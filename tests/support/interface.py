"""What users' programs can rely on, as the installed Lethe has it.

To record a release, run this file with the Python of an installation of it, and save what it
prints in tests/released/.
"""

import importlib
import inspect
import io
import json
import os
import subprocess
import sys
import tempfile
from contextlib import chdir, redirect_stdout, suppress
from itertools import takewhile
from pathlib import Path
from unittest.mock import patch

from mosquitto import Mosquitto
from servers import running, wait_until

from lethe.cli.main import COMMANDS, main

# Those of docs/api.md, and then the modules that other pages name.
PUBLIC_MODULES = [
    *(f"lethe.{name}" for name in ("game", "agent", "matchserver", "abstraction", "solver", "lab")),
    *("lethe.game.protocol", "lethe.native.evaluator", "lethe.native.indexer"),
]
LAB_COMMANDS = ["lab size", "lab solve", "lab check", "lab abstract", "lab fpira"]
# In this order and in one folder, since some read what others write.
JSON_COMMANDS = [
    "train kuhn --out kuhn.strategy --iterations 10 --threads 1",
    "show kuhn.strategy",
    "show kuhn.strategy --tree",
    "show kuhn.strategy MATCHSTATE:0:0::As|",
    "exploit kuhn.strategy",
    "exploit call --game leduc --flops 2",
    "exploit kuhn.strategy --lbr --hands 100",
    "match call raise --game kuhn --hands 20 --jobs 1 --out results",
    "crosstable results",
    "lab size drp-2:ir",
    "lab solve drp-2:ir --iterations 2",
    "lab check skew-drp-0.2-2:ir --iterations 2",
    "lab abstract drp-2 --clusters 2 --method gonzalez",
    "lab fpira kuhn --iterations 2",
]


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("lethe.")


def exports(module):
    if hasattr(module, "__all__"):
        return module.__all__
    names = [name for name in vars(module) if not name.startswith("_")]
    return [n for n in names if getattr(vars(module)[n], "__module__", "") == module.__name__]


def members(thing):
    """A class's public methods, properties and declared fields, inherited ones included."""
    bases = filter(is_ours, thing.__mro__) if inspect.isclass(thing) else ()
    names = {name for base in bases for name in [*vars(base), *inspect.get_annotations(base)]}
    return {name for name in names if not name.startswith(("_", "model_"))}


def parameters(thing):
    """Like "a b= * c=", where = marks a default, and those after * go by keyword alone."""
    if not is_ours(thing) or not callable(thing) or hasattr(thing, "__members__"):
        return ""
    try:
        found = inspect.signature(thing).parameters.values()
    except ValueError:  # An exception, which takes whatever the built-in one does.
        return ""
    by_position, by_keyword = [], []
    for each in found:
        if each.name != "self" and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            word = each.name + "=" * (each.default is not each.empty)
            (by_keyword if each.kind == each.KEYWORD_ONLY else by_position).append(word)
    return " ".join(by_position + ["*"] * bool(by_keyword) + by_keyword)


def public_names():
    """The parameters of each MODULE:NAME and its members, and the names that modules define."""
    names, homes = {}, {}
    for module in map(importlib.import_module, PUBLIC_MODULES):
        for name in sorted(exports(module)):
            thing = getattr(module, name)
            names[f"{module.__name__}:{name}"] = parameters(thing)
            for member in sorted(members(thing)):
                found = getattr(thing, member, None)
                names[f"{module.__name__}:{name}.{member}"] = parameters(found)
            if is_ours(thing):
                homes.setdefault(thing.__module__, []).append(name)
    return names, homes


def output(command):
    """What `lethe COMMAND` prints, without the cost of a process."""
    stdout = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
    with patch.dict(os.environ, COLUMNS="400"), redirect_stdout(stdout), suppress(SystemExit):
        main(command.split())
    return stdout.buffer.getvalue().decode()


def flags(command):
    """Those that head a row of the help, and not those that its prose mentions."""
    lines = output(f"{command} --help").replace(",", " ").splitlines()
    rows = (line.strip("│* ").split() for line in lines)
    heads = (takewhile(lambda word: word.startswith("-"), row) for row in rows)
    return {word for head in heads for word in head}


def keys(value, path=""):
    """Every key in a JSON value, as `pairs.mean`."""
    if isinstance(value, list):
        return {key for item in value for key in keys(item, path)}
    if isinstance(value, dict):
        inner = (keys(item, f"{path}{key}.") for key, item in value.items())
        return {path + key for key in value}.union(*inner)
    return set()


def json_keys(commands, folder):
    with chdir(folder):
        return {each: keys(json.loads(output(f"{each} --json"))) for each in commands}


def topics(folder):
    """The keys sent on each topic while a remote bot plays a match."""
    with Mosquitto(folder) as broker, chdir(folder):
        broker.start()
        heard = broker.overhear()
        bot = [sys.executable, "-P", "-m", "lethe.cli", "play", "ann=call", "--mqtt", broker.url]
        with running(*bot, stdout=subprocess.DEVNULL) as process:
            output(f"match mqtt:ann raise --game kuhn --hands 4 --out remote --mqtt {broker.url}")
            process.wait(60)
        wait_until(lambda: sum(message.get("state") == "finished" for _, message in heard) >= 2)
    return {topic: keys([m for t, m in heard if t == topic]) for topic in sorted(dict(heard))}


def record(folder):
    names, homes = public_names()
    word_lists = {
        "homes": homes,
        "flags": {command: flags(command) for command in [*COMMANDS, *LAB_COMMANDS]},
        "keys": json_keys(JSON_COMMANDS, folder),
        "topics": topics(folder),
    }
    return {"names": names} | {
        part: {owner: " ".join(sorted(words)) for owner, words in lists.items()}
        for part, lists in word_lists.items()
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        recorded = record(Path(scratch))
    print(json.dumps(recorded, indent=1))
