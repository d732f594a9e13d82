"""Write the reference pages from the program itself: `python docs/generate.py`."""

import inspect
import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import click

import stemloom
from stemloom.cli.main import COMMANDS, program

DOCS = Path(__file__).resolve().parent
NOTICE = "<!-- Written by docs/generate.py. -->\n"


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
        "These names of `stemloom` are all that is public, and they stay. A function takes nouns "
        "and one\noptions object, and returns nouns. [Recipes](recipes.md#in-python) show them at "
        "work.\n"
    )
    sections: dict[str, list[str]] = {"Functions": [], "Options": [], "Nouns": [], "Errors": []}
    for name in stemloom.__all__:
        thing = getattr(stemloom, name)
        if not inspect.isclass(thing):
            section = "Functions"
        elif issubclass(thing, Exception):
            section = "Errors"
        else:
            section = "Options" if name.endswith(("Options", "Scoring")) else "Nouns"
        call = "" if section == "Errors" else f"```text\n{signature(name, thing)}\n```\n\n"
        text = (inspect.getdoc(thing) or "").partition(">>>")[0].strip()
        sections[section].append(f"### {name}\n\n{call}{text}\n")
    for section, entries in sections.items():
        yield f"## {section}\n"
        yield from entries


def signature(name: str, thing: object) -> str:
    """Names and defaults; an editor shows the types."""
    own = inspect.signature(thing)
    parameters = [each.replace(annotation=each.empty) for each in own.parameters.values()]
    bare = own.replace(parameters=parameters, return_annotation=own.empty)
    return name + re.sub("<factory>", "...", str(bare))


PAGES = {"commands.md": commands, "api.md": api}

if __name__ == "__main__":
    for page, parts in PAGES.items():
        (DOCS / page).write_text("\n".join(parts()))
