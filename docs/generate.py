"""Write the reference pages from the program itself: `python docs/generate.py`."""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from pathlib import Path
from textwrap import dedent, indent
from types import FunctionType, NoneType, UnionType
from typing import Annotated, Any, ForwardRef, Literal, Union, get_args, get_origin

import click

import stemloom
from stemloom.alignment.methods import METHODS, Method
from stemloom.cli.main import COMMANDS, program

DOCS = Path(__file__).resolve().parent
NOTICE = "<!-- Written by docs/generate.py. -->\n"
TABLE_START = "<!-- Start of the table that docs/generate.py writes. -->"
TABLE_END = "<!-- End of the table. -->"
WIDTH = 100

SECTION_TITLE = re.compile(r"^([A-Z][A-Za-z ]+)\n-{3,}$", re.MULTILINE)
LIST_SECTIONS = ("Parameters", "Attributes", "Returns", "Yields", "Raises", "Warns", "See Also")
DOCTEST = re.compile(r"^>>> .*(?:\n.+)*", re.MULTILINE)


def commands() -> Iterator[str]:
    yield f"{NOTICE}# Command reference\n"
    yield (
        "Results go to standard output, and progress and warnings to standard error. The exit "
        "status is 0,\n1 for bad data or a refusal, 2 for bad usage, or 130 after an interrupt. "
        "Positions are 1-based and\ninclusive.\n"
    )
    rows = (f"| [`{name}`](#{name}) | {summary} |" for name, summary in COMMANDS.items())
    yield "\n".join(["| command | does |", "| --- | --- |", *rows, ""])
    top = program.make_context("stemloom", [], resilient_parsing=True)
    for name in COMMANDS:
        command = import_module(f"stemloom.cli.{name}").command
        context = click.Context(command, top, name, terminal_width=100)
        yield f"## {name}\n\n```text\n{command.get_help(context)}\n```\n"


def api() -> Iterator[str]:
    yield f"{NOTICE}# Python API\n"
    yield (
        "These names of `stemloom` are all that is public, and they stay. A function takes data "
        "types and one\noptions object, and returns data types. Examples run from the repository's "
        "root.\n[Recipes](recipes.md#in-python) show the functions together.\n"
    )
    groups: dict[str, list[str]] = {
        group: [] for group in ("Functions", "Options", "Data types", "Services", "Errors")
    }
    for name in stemloom.__all__:
        groups[group_of(name)].append(name)
    for group, names in groups.items():
        yield f"## {group}\n"
        yield ", ".join(f"[`{name}`](#{name.lower()})" for name in names) + "\n"
        for name in names:
            public = getattr(stemloom, name)
            yield from entry("###", name, public)
            for member_name, member in members_of(public).items():
                yield from entry("####", f"{name}.{member_name}", member)


def group_of(name: str) -> str:
    public = getattr(stemloom, name)
    if not inspect.isclass(public):
        return "Functions"
    if issubclass(public, Exception):
        return "Errors"
    if public is stemloom.Client:
        return "Services"
    return "Options" if name.endswith(("Options", "Scoring")) else "Data types"


def members_of(public: Any) -> dict[str, Any]:
    """The public methods and properties that Stemloom defines for a class; none for a function."""
    return {
        name: getattr(public, name)
        for base in getattr(public, "__mro__", ())
        if base.__module__.startswith("stemloom.")
        for name, member in vars(base).items()
        if not name.startswith("_")
        and isinstance(
            member, FunctionType | classmethod | staticmethod | property | cached_property
        )
    }


def entry(level: str, name: str, public: Any) -> Iterator[str]:
    """A heading, the signature, and the whole numpydoc docstring as Markdown."""
    yield f"{level} {name}\n"
    if not (inspect.isclass(public) and issubclass(public, Exception)):
        yield f"```text\n{signature(name, public)}\n```\n"
    for title, text in sections_of(public).items():
        if title:
            yield f"**{title}**\n"
        if title in LIST_SECTIONS:
            yield "".join(list_item(*item) for item in items_of(text))
        else:
            yield DOCTEST.sub(r"```pycon\n\g<0>\n```", text) + "\n"


def sections_of(public: Any) -> dict[str, str]:
    """The text of each section of a numpydoc docstring. The summary has the title ""."""
    parts = ["", *SECTION_TITLE.split(inspect.getdoc(public) or "")]
    return {title: text.strip() for title, text in zip(parts[::2], parts[1::2], strict=True)}


def items_of(section: str) -> list[tuple[str, str, str]]:
    """The name, type and description of each item. A result or an error has a name alone."""
    items = (item.partition("\n") for item in re.split(r"\n+(?=\S)", section) if item)
    return [(*head.partition(" : ")[::2], dedent(text)) for head, _, text in items]


def list_item(name: str, kind: str, description: str) -> str:
    head = f"- `{name}` ({kind})" if kind else f"- `{name}`"
    return f"{head}: {indent(description, '  ').strip()}\n" if description else f"{head}\n"


def signature(name: str, public: Any) -> str:
    """With types and defaults; a parameter a line where one line is too long."""
    if isinstance(public, property | cached_property):
        getter = public.fget if isinstance(public, property) else public.func
        return f"{name}: {type_name(inspect.signature(getter).return_annotation)}"
    declared, parts = inspect.signature(public), []
    for each in declared.parameters.values():
        if each.kind is each.KEYWORD_ONLY and not any(part.startswith("*") for part in parts):
            parts.append("*")
        if each.name != "self":
            bare = each.replace(annotation=each.empty, default=each.empty)
            default = "" if each.default is each.empty else f" = {each.default!r}"
            parts.append(
                f"{bare}: {type_name(each.annotation)}{default}".replace("<factory>", "...")
            )
    result = "" if inspect.isclass(public) else f" -> {type_name(declared.return_annotation)}"
    line = f"{name}({', '.join(parts)}){result}"
    if len(line) <= WIDTH:
        return line
    return f"{name}(\n" + "".join(f"    {part},\n" for part in parts) + f"){result}"


def type_name(hint: Any) -> str:
    """A type as source code spells it, without module names."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return " | ".join(map(type_name, arguments))
    if origin is Literal:
        return " | ".join(map(repr, arguments))
    if origin is Annotated:
        return type_name(arguments[0])
    if origin is not None:
        return type_name(origin) + type_name(list(arguments))
    if isinstance(hint, list):
        return f"[{', '.join(map(type_name, hint))}]"
    if isinstance(hint, ForwardRef):
        return hint.__forward_arg__
    return {NoneType: "None", ...: "..."}.get(hint) or getattr(hint, "__name__", str(hint))


def methods() -> Iterator[str]:
    """docs/methods.md, with the table between its markers written anew."""
    before, _, rest = (DOCS / "methods.md").read_text().partition(f"\n{TABLE_START}\n")
    yield from (before, TABLE_START, "")
    yield "| method | usual name | commands | modes | localities | scorings | options | auto for |"
    yield "| --- " * 8 + "|"
    for name, method in METHODS.items():
        choices = method.commands, method.modes, method.localities
        cells = [
            f"`{name}`",
            method.name,
            *(", ".join(f"`{choice}`" for choice in each) for each in choices),
            ", ".join(method.scorings) or "fitted",
            ", ".join(f"`--{option}`" for option in method.options),
            ", ".join(automatic_inputs(method)),
        ]
        yield f"| {' | '.join(cells)} |"
    yield from ("", rest[rest.index(TABLE_END) :])


def automatic_inputs(method: Method) -> Iterator[str]:
    """Where a fitted method is a default too, another is taken only with its scoring."""
    fitted = {kind for each in METHODS.values() if not each.scorings for kind in each.default_for}
    for kind in method.default_for:
        yield f"{kind}, with `--scoring`" if method.scorings and kind in fitted else kind


PAGES = {"commands.md": commands, "api.md": api, "methods.md": methods}

if __name__ == "__main__":
    for page, parts in PAGES.items():
        (DOCS / page).write_text("\n".join(parts()))
