"""The versions of other packages that the kit needs on this platform, from pyproject.toml."""

import tomllib
from collections import defaultdict
from importlib.metadata import requires

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

from snd_lib.files.bundled import bundled


def needed_versions() -> dict[str, SpecifierSet]:
    """A package with no minimum is left out. The kit does not use it, and only limits it."""
    needed: dict[str, SpecifierSet] = defaultdict(SpecifierSet)
    for requirement in map(Requirement, _stated()):
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            needed[requirement.name] &= requirement.specifier
    return {name: versions for name, versions in needed.items() if ">=" in str(versions)}


def _stated() -> list[str]:
    """A wheel carries the list in its metadata. A clone's metadata is stale after `git pull`."""
    project = bundled("docs").with_name("pyproject.toml")
    if project.is_file():
        return list(tomllib.loads(project.read_text("utf-8"))["project"]["dependencies"])
    return requires("snd-lib") or []
