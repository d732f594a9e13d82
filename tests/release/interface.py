"""What a program may rely on, a fact a line: names, parameters, flags, choices and defaults.

At a release, `python -m tests.release.interface` writes the `interface.txt` of its folder.
"""

import dataclasses
import inspect
import typing
from importlib import import_module

import click

import stemloom
from stemloom.cli.main import COMMANDS


def facts():
    for name in stemloom.__all__:
        thing = getattr(stemloom, name)
        yield from class_facts(name, thing) if inspect.isclass(thing) else call_facts(name, thing)
    for name in COMMANDS:
        yield from command_facts(name, import_module(f"stemloom.cli.{name}").command)


def class_facts(name, kind):
    for base in kind.__mro__[1:]:
        if base.__module__ == "builtins" or base.__name__ in stemloom.__all__:
            yield f"{name} is a {base.__name__}"
    if not issubclass(kind, BaseException):
        yield from call_facts(name, kind)
    if issubclass(kind, tuple):  # programs unpack these, so they cannot grow
        yield f"{name} unpacks to {' '.join(kind._fields)}"
    for member, value in inspect.getmembers(kind):
        if inspect.isfunction(value) and not member.startswith("_"):
            yield from call_facts(f"{name}.{member}", value)
        elif not member.startswith("_") and not hasattr(BaseException, member):
            yield f"{name} has {member}"
    if dataclasses.is_dataclass(kind):
        yield from (f"{name} has {field.name}" for field in dataclasses.fields(kind))


def call_facts(name, function):
    parameters = inspect.signature(function).parameters.values()
    yield f"{name} requires ({' '.join(p.name for p in parameters if p.default is p.empty)})"
    for place, each in enumerate(parameters):
        where = f" at {place}" if each.kind == each.POSITIONAL_OR_KEYWORD else ""
        default = "" if each.default is each.empty else f" = {each.default!r}"
        yield f"{name} takes {each.name}{where}{default}"
        if typing.get_origin(each.annotation) is typing.Literal:
            yield from (f"{name} takes {each.name} {x}" for x in typing.get_args(each.annotation))


def command_facts(name, command):
    yield f"stemloom {name} requires ({' '.join(p.name for p in command.params if p.required)})"
    for each in command.params:
        info = each.to_info_dict()
        count = 0 if info.get("is_flag") else each.nargs
        for flag in each.opts + each.secondary_opts:
            yield f"stemloom {name} {flag} takes {count}"
            if each.multiple:
                yield f"stemloom {name} {flag} takes {count} again and again"
            if isinstance(info["default"], (str, int, float)):
                yield f"stemloom {name} {flag} defaults to {info['default']!r}"
            if each.envvar:
                yield f"stemloom {name} {flag} reads {each.envvar}"
            for kind in getattr(each.type, "types", [each.type]):
                if isinstance(kind, click.Choice):
                    yield from (f"stemloom {name} {flag} {choice}" for choice in kind.choices)


if __name__ == "__main__":
    print(*dict.fromkeys(facts()), sep="\n")
