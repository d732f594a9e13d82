"""Time Stemloom beside the peers on PATH, check that their scores agree, and print Markdown."""

import argparse
import compileall
import pkgutil
import sys
from importlib import import_module
from pathlib import Path

from tests.bench.harness import BenchError, machine
from tests.support import ROOT


def areas():
    """The module of each area, by name."""
    names = {module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])}
    return {
        name: import_module(f"tests.bench.{name}")
        for name in [*sorted(names - {"__main__", "harness", "targets"}), "targets"]
    }


def chosen_areas():
    known = areas()
    parser = argparse.ArgumentParser(
        prog="python -m tests.bench",
        description=__doc__,
        epilog="\n".join(f"{name}: {area.__doc__.splitlines()[0]}" for name, area in known.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="areas to run; by default all")
    names = parser.parse_args().names
    if unknown := [name for name in names if name not in known]:
        parser.error(f"no area {unknown[0]!r}; expected one of {', '.join(known)}")
    return [known[name] for name in names or known]


def main():
    chosen = chosen_areas()
    # An installed package has its bytecode; a checkout may not.
    compileall.compile_dir(ROOT / "services/stemloom", quiet=1)
    print(machine(), flush=True)
    problems = []
    for area in chosen:
        try:
            for table in area.tables():
                print(f"\n{table.markdown()}", flush=True)
                problems += table.problems
        except BenchError as error:
            problems.append(str(error))
    for problem in problems:
        print(f"error: {problem}", file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
