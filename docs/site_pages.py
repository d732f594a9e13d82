"""The hooks of MkDocs: the README as the first page, and a gallery drawn by today's commands."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parent.parent
GALLERY = {
    "A family with a pseudoknot": "msa pseudoknot.fa --pseudoknots",
    "Hits along a genome": "scan alanine.fa genome.fa --max-e-value 0.01",
    "RNAs sorted into families": "cluster families.fa",
    "A structure and its pair probabilities": "fold alanine.fa --ensemble",
    "SHAPE reactivities": "fold alanine.fa --shape trna.shape",
    "Two structures on each other": "align trna.dbn",
    "Exact pattern matches": "epm trna.dbn",
    "A distance matrix": "distance families.fa --metric sankoff",
}


def on_config(config: Any) -> None:
    # As GitHub makes anchors, so that one link works in both places.
    config.mdx_configs["toc"] = {
        "slugify": lambda heading, _: re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
    }


def on_files(files: Files, config: Any) -> None:
    # The theme's own search.html would take this page's place.
    files.src_uris["search.md"].dest_uri = "motif-search.html"
    readme = re.sub(r'(\(|src=")docs/', r"\1", (ROOT / "README.md").read_text())
    files.append(File.generated(config, "index.md", content=readme))
    page = ["# Gallery", "Each command runs in `docs/examples`. See also [pictures](pictures.md)."]
    for number, (title, command) in enumerate(GALLERY.items(), 1):
        path = f"gallery/{number}.png"
        files.append(File.generated(config, path, content=picture_of(command)))
        page += [f"## {title}", f"    stemloom {command} --plot picture.png", f"![{title}]({path})"]
    files.append(File.generated(config, "gallery.md", content="\n\n".join(page)))


def picture_of(command: str) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "picture.png")
        words = [sys.executable, "-m", "stemloom", *command.split(), "--plot", str(path)]
        subprocess.run(words, cwd=ROOT / "docs/examples", check=True, capture_output=True)
        return path.read_bytes()
