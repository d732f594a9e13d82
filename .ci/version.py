"""Copy the version and the image's name to every file that has them. `make version` runs this."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOLDERS = "conda/stemloom", "containers", "galaxy_tools", "nextflow"
SUFFIXES = ".xml", ".yml", ".yaml", ".nf", ".config", ".json"
NUMBER, NAME = r"\d+\.\d+\.\d+", r"[\w./-]+"
TARGET = "(cli|folding|epm|alignment|multiple)"


def current():
    """The version and the name that the images start with."""
    version = re.search(
        '__version__ = "(.*)"', (ROOT / "services/stemloom/__init__.py").read_text()
    )
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["stemloom"]
    return version[1], settings["image"]


def stamped(text, version, image):
    before_version = (
        r'@TOOL_VERSION@">|tool_version: |release: "|version: "|version = \'|stemloom=|newTag: '
    )
    text = re.sub(f"({before_version}){NUMBER}", rf"\g<1>{version}", text)
    text = re.sub(f"{NAME}-{TARGET}:{NUMBER}", rf"{image}-\1:{version}", text)
    return re.sub(f"newName: {NAME}-{TARGET}, newTag", rf"newName: {image}-\1, newTag", text)


def files():
    paths = (path for folder in FOLDERS for path in sorted((ROOT / folder).rglob("*")))
    return [path for path in paths if path.suffix in SUFFIXES]


if __name__ == "__main__":
    for path in files():
        path.write_text(stamped(path.read_text(), *current()))
    print(*current())
