"""The small parts that screens are made of. They are plain HTML, and all text in them is text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from nicegui import html, ui

from lsframework.api.work import sources, views
from lsframework.basics.limits import MAX_FILE_BYTES

_FORM_VALUES = """(event) => {
    event.preventDefault();
    emit(Object.fromEntries(new FormData(event.target, event.submitter)));
}"""
VALUE = "(event) => emit(event.target.value)"
_TYPING_SECONDS = 0.2


def tag(name: str, text: str | None = None, classes: str = "", /, **attributes: Any) -> ui.element:
    """An underscore in an attribute's name stands for a hyphen."""
    element = getattr(html, name)(text) if hasattr(html, name) else html.span(text)
    element.tag = name
    element.props.update({key.replace("_", "-"): value for key, value in attributes.items()})
    return element.classes(classes)


def card(title: str, aside: str = "", classes: str = "") -> ui.element:
    with tag("section", None, classes) as section, tag("h2", title):
        if aside:
            tag("span", aside, "quiet")
    return section


def sentences(lines: Iterable[str], classes: str = "") -> None:
    """A line that begins with spaces belongs to the one before."""
    for line in lines:
        tag("p", line.strip(), classes + " link" * line.startswith(" "))


def empty(title: str, advice: str, path: str, words: str) -> None:
    with card(title, classes="empty"):
        tag("p", advice)
        tag("a", words, "button primary", href=path)


def button(words: str, action: Callable[[], object], classes: str = "", **more: Any) -> ui.element:
    return tag("button", words, classes, type="button", **more).on("click", action, [])


def submit(words: str, classes: str = "primary", **more: Any) -> None:
    tag("button", words, classes, type="submit", **more)


def form(action: Callable[[dict[str, str]], object], classes: str = "fields") -> ui.element:
    """`action` gets the values by their names."""
    element = tag("form", None, classes, autocomplete="off")
    return element.on("submit", lambda event: action(event.args), js_handler=_FORM_VALUES)


def field(label: str, name: str, value: object = "", **more: Any) -> ui.element:
    # A plain `value` would be put back over what is being typed, whenever the page is redrawn.
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    with tag("label"):
        tag("span", label)
        return tag("input", name=name, defaultValue=text, **more)


def search_field(label: str, value: str, action: Callable[[str], object]) -> None:
    field(label, "search", value, type="search").on(
        "input", lambda event: action(event.args), js_handler=VALUE, throttle=_TYPING_SECONDS
    )


def choice(label: str, name: str, options: Mapping[Any, str], chosen: object) -> ui.element:
    with tag("label"):
        tag("span", label)
        with tag("select", name=name, aria_label=label) as select:
            for value, words in options.items():
                tag("option", words, value=str(value), defaultSelected=value == chosen)
    return select


class Suggestions(ui.element, component="assets/suggestions.js"):
    """What a field with `list=name` offers as one types."""

    def __init__(self, name: str, options: Iterable[str]) -> None:
        super().__init__()
        self.props.update(name=name, options=list(options))


class Listing(ui.element, component="assets/listing.js"):
    """A table that can be searched. With `action`, each row has a button that emits `act`."""

    def __init__(self, label: str, rows: views.Rows, nothing: str = "", action: str = "") -> None:
        super().__init__()
        self.props.update(label=label, table=views.spelled(rows), nothing=nothing, action=action)


class Upload(ui.element, component="assets/upload.js"):
    def __init__(self, slot: str, words: str) -> None:
        super().__init__()
        self.props.update(
            address=f"/upload/{slot}", words=words, most=MAX_FILE_BYTES, refusal=sources.TOO_LARGE
        )


class Download(ui.element, component="assets/download.js"):
    def __init__(self, name: str, words: str) -> None:
        super().__init__()
        self.props.update(name=name, words=words)
