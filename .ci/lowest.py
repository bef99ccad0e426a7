"""Prints each dependency of the product and its extras, pinned to the lowest declared version."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = project["optional-dependencies"]
for requirement in (*project["dependencies"], *extras["scip"], *extras["dask"], *extras["testing"]):
    name, lowest = requirement.partition(",")[0].split(">=")
    print(f"{name}=={lowest}")
