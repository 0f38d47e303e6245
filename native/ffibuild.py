"""The cffi build. Every header in api/ is declared to Python, and all C under src/ compiled."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

from cffi import FFI

# Relative to the project's root, where setuptools runs and from where it wants its paths.
API = Path("native/api")
SRC = Path("native/src")

# Fused multiply-adds stay off so that every processor rounds alike.
FLAGS = ["-std=c11", "-O3", "-ffp-contract=off", "-fno-math-errno", "-fvisibility=hidden"]


def headers_in_order() -> list[Path]:
    """Each public header, after the ones that it includes."""
    includes = {
        header.name: re.findall(r'#include "(.+)"', header.read_text(encoding="utf-8"))
        for header in sorted(API.glob("*.h"))
    }
    return [API / name for name in TopologicalSorter(includes).static_order()]


def declarations(header: Path) -> str:
    """A header without its preprocessor lines, which cffi does not read."""
    return re.sub(r"(?m)^#.*$", "", header.read_text(encoding="utf-8"))


builder = FFI()
builder.cdef("\n".join(declarations(header) for header in headers_in_order()))
builder.cdef(
    'extern "Python" const lethe_solved_turn *'
    "lethe_ask_python(void *, const lethe_action *, int, const uint8_t *);"
)
builder.set_source(
    "lethe.native._kernels",
    "\n".join(f'#include "{header.name}"' for header in headers_in_order()),
    sources=sorted(str(source) for source in SRC.rglob("*.c")),
    depends=sorted(str(header) for folder in (API, SRC) for header in folder.rglob("*.h")),
    include_dirs=[str(API), str(SRC)],
    extra_compile_args=FLAGS,
    libraries=["m", "pthread"],
)
