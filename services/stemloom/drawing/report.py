"""Results and their pictures as one self-contained HTML page."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from importlib.resources import files
from typing import Any, NamedTuple

from stemloom.drawing.kinds import Drawable, Painters, painters_of
from stemloom.drawing.picture import Picture
from stemloom.drawing.report_rows import report_rows_of
from stemloom.drawing.scan_hits import best_ranks, is_scan
from stemloom.rna.errors import LimitError
from stemloom.rna.molecule import Rna
from stemloom.rna.tree import Tree

_PIXELS_AN_INCH = 96
_MOST_HITS_LISTED, _MOST_HITS_DRAWN = 1000, 5


class _Figure(NamedTuple):
    """An image with a disc over each base, as (row, position, x, y, radius) in pixels."""

    kind: str
    title: str
    svg: str
    width: int
    height: int
    discs: list[tuple[float, ...]]


def report(
    results: Sequence[Drawable],
    *,
    title: str = "Stemloom report",
    settings: Mapping[str, object] | None = None,
    text: str = "",
    notes: Sequence[str] = (),
    rnas: Sequence[Rna] = (),
    tree: Tree | None = None,
    lengths: Mapping[str, int] | None = None,
) -> str:
    """Make a self-contained HTML page with every picture of each result.

    Parameters
    ----------
    results : sequence
        RNAs or results, each as `draw` takes it. The hits of a `scan` get a ranked table, and only
        the best of them have pictures of their own.
    title : str
        The page's title.
    settings : mapping, optional
        Names and values to list, such as the options that were used.
    text : str
        Text to show as it is, such as a command's output.
    notes : sequence of str
        Warnings to list. A picture that is too large to draw adds one.
    rnas : sequence of Rna
        As for `draw`.
    tree : Tree, optional
        As for `draw`.
    lengths : mapping of str to int, optional
        As for `draw`.

    Returns
    -------
    str
        The HTML, which loads nothing from the network.

    Raises
    ------
    InputError
        If a result is malformed, or cannot be drawn.

    Examples
    --------
    >>> page = report([Rna("hairpin", "GGGAAACCC", "(((...)))")], title="A hairpin")
    >>> "<title>A hairpin</title>" in page
    True
    """
    import jinja2

    sections, notes = [], list(notes)
    scans = sum(map(is_scan, results))
    for result in results:
        painters = painters_of(result, rnas, tree, lengths)
        if not is_scan(result):
            sections.append(_section(result, painters, notes))
            continue
        table = {"hits": best_ranks(result, _MOST_HITS_LISTED), "hit_count": len(result)}
        sections.append(_section([], {"hits": painters["hits"]}, notes) | table)
        for _, hit in best_ranks(result, max(1, _MOST_HITS_DRAWN // scans)):
            sections.append(_section(hit, painters_of(hit), notes))
    parts: dict[str, Any] = {
        kind: files(__package__).joinpath(f"report.{kind}").read_text("utf-8")
        for kind in ("html", "css", "js")
    }
    digest = base64.b64encode(hashlib.sha256(parts["js"].encode()).digest()).decode()
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(parts.pop("html"))
    return template.render(
        parts,
        title=title,
        version=version("stemloom"),
        settings=settings or {},
        text=text,
        notes=list(dict.fromkeys(notes)),
        sections=sections,
        script_digest=digest,
    )


def _section(result: Drawable, painters: Painters, notes: list[str]) -> dict[str, Any]:
    """What the template shows of one result. A picture that is too large adds to `notes`."""
    figures = []
    for kind, paint in painters.items():
        try:
            figures.append(_figure(kind, paint()))
        except LimitError as error:
            notes.append(f"no {kind} picture: {error}")
    return {"figures": figures, "strands": [row._asdict() for row in report_rows_of(result)]}


def _figure(kind: str, picture: Picture) -> _Figure:
    """Embed the SVG as an image, so that a record's name cannot inject markup into the page."""
    box = picture.bounds()
    discs = [
        (row, position, *(round(_PIXELS_AN_INCH * v, 1) for v in (x - box.x0, box.y1 - y, radius)))
        for row, position, x, y, radius in picture.spots
    ]
    width, height = (round(_PIXELS_AN_INCH * inches) for inches in box.size)
    svg = base64.b64encode(picture.render()).decode()
    return _Figure(kind, picture.title, svg, width, height, discs)
