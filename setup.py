from pathlib import Path

from setuptools import setup

# The folders install under one namespace, because bot authors have an agent.py of their own.
roots = {f"lethe.{init.parent}": str(init.parent) for init in Path().glob("*/__init__.py")}
inits = [init for root in roots.values() for init in Path(root).rglob("__init__.py")]

setup(
    packages=sorted(".".join(["lethe", *init.parent.parts]) for init in inits),
    package_dir=roots,
    cffi_modules=["native/ffibuild.py:builder"],
)
