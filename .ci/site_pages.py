"""Hooks for mkdocs: the README as the first page, and the API reference from the public names."""

import re
from pathlib import Path

from mkdocs.structure.files import File

import lsframework

ROOT = Path(__file__).parents[1]
PUBLIC_MODULES = ("lp", "testing", "kernels", "arrays")
_LINK_TO_THE_REPOSITORY = re.compile(r"\[([^\]]*)\]\(\.\./[^)]*\)")


def on_config(config):
    listed = str(config.nav)
    pages = sorted(page.name for page in Path(config.docs_dir).glob("*.md"))
    if others := [page for page in pages if repr(page) not in listed]:
        config.nav.append({"More": others})


def on_files(files, config):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    readme = re.sub(r"\]\((?!http|#)", "](../", readme).replace("](../docs/", "](")
    for name, content in (("index.md", readme), ("api.md", _reference())):
        files.append(File.generated(config, name, content=content))


def on_page_markdown(markdown, **_):
    """The site has no source files, so a link to one becomes its text."""
    return _LINK_TO_THE_REPOSITORY.sub(r"\1", markdown.replace("](../README.md", "](index.md"))


def _reference():
    public = {name: getattr(lsframework, name) for name in lsframework.__all__}
    numbers = {name: value for name, value in public.items() if isinstance(value, int)}
    described = [*sorted(public.keys() - numbers.keys(), key=str.lower), *PUBLIC_MODULES]
    constants = ", ".join(f"`{name}` = {value}" for name, value in numbers.items())
    blocks = (f"::: lsframework.{name}" for name in described)
    return "\n\n".join(["# API reference", f"The constants are {constants}.", *blocks])
