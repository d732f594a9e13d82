"""Results and their pictures as one self-contained HTML page."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from importlib.resources import files
from typing import Any, NamedTuple

from stemloom.drawing.evidence import evidence_tables
from stemloom.drawing.kinds import Drawable, Painters, is_long, painters_of, regions_of
from stemloom.drawing.picture import Picture
from stemloom.drawing.report_rows import report_rows_of
from stemloom.drawing.scan_hits import best_ranks, is_scan
from stemloom.rna.alignment import Alignment
from stemloom.rna.conserved_region import SCORE_MEANING, ConservedRegion
from stemloom.rna.cutting import cut_region
from stemloom.rna.errors import LimitError
from stemloom.rna.molecule import Rna
from stemloom.rna.tree import Tree

_PIXELS_AN_INCH = 96
_ENLARGED = {"figure": 1.75, "consensus": 1.75}  # type for print is too small for a screen
_MOST_HITS_LISTED, _MOST_HITS_DRAWN = 1000, 5
# From so many columns on, an alignment has an overview and a table of its regions.
_LEAST_OVERVIEW = 1_000
_OF_THE_WHOLE = ("overview", "hits", "dotplot", "tree")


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
    regions: Sequence[ConservedRegion] | None = None,
) -> str:
    """Make a self-contained HTML page with every picture of each result.

    Parameters
    ----------
    results : sequence
        RNAs or results, each as `draw` takes it. The hits of a `scan` get a ranked table, and only
        the best of them have pictures of their own. So do the regions of a long alignment.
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
    regions : sequence of ConservedRegion, optional
        As for `draw`. With them, an alignment of any length is shown by its regions.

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
        painters = painters_of(result, rnas, tree, lengths, regions)
        if not is_scan(result):
            sections += _sections(result, painters, notes, regions, len(results))
            continue
        table = {"hits": best_ranks(result, _MOST_HITS_LISTED), "hit_count": len(result)}
        sections.append(_section([], {"hits": painters["hits"]}, notes) | table)
        for _, hit in best_ranks(result, max(1, _MOST_HITS_DRAWN // scans)):
            sections.append(_section(hit, _without_overview(painters_of(hit)), notes))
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
        score_meaning=SCORE_MEANING,
        script_digest=digest,
    )


def _sections(
    result: Drawable,
    painters: Painters,
    notes: list[str],
    regions: Sequence[ConservedRegion] | None,
    result_count: int,
) -> list[dict[str, Any]]:
    """One section; but a long alignment is shown at a glance, and then by its best regions."""
    best = result[0] if isinstance(result, list) else result
    at_a_glance = {kind: paint for kind, paint in painters.items() if kind in _OF_THE_WHOLE}
    if not isinstance(best, Alignment):
        shown = ([], at_a_glance) if is_long(result) else (result, painters)
        return [_section(*shown, notes)]
    if regions is None and len(best.rows[0].sequence) < _LEAST_OVERVIEW:
        return [_section(result, _without_overview(painters), notes)]
    ranked = regions_of(best, regions)
    table = {"regions": ranked[:_MOST_HITS_LISTED], "region_count": len(ranked)}
    if regions is None and not is_long(best):
        return [_section(result, painters, notes) | table]
    sections = [_section([], at_a_glance, notes) | table | {"evidence": evidence_tables(best)}]
    for region in ranked[: max(1, _MOST_HITS_DRAWN // result_count)]:
        part = cut_region(best, region.start, region.end)
        own = {
            kind: paint for kind, paint in painters_of(part).items() if kind not in _OF_THE_WHOLE
        }
        heading = f"Region {region.rank}: columns {region.start}-{region.end}"
        sections.append(_section(part, own, notes) | {"heading": heading})
    return sections


def _without_overview(painters: Painters) -> Painters:
    return {kind: paint for kind, paint in painters.items() if kind != "overview"}


def _section(result: Drawable, painters: Painters, notes: list[str]) -> dict[str, Any]:
    """What the template shows of one result. A picture that is too large adds to `notes`."""
    figures = []
    for kind, paint in painters.items():
        try:
            figures.append(_figure(kind, paint()))
        except LimitError as error:
            notes.append(f"no {kind} picture: {error}")
    strands = [row._asdict() for row in report_rows_of(result)]
    return {"figures": figures, "strands": strands, "evidence": evidence_tables(result)}


def _figure(kind: str, picture: Picture) -> _Figure:
    """Embed the SVG as an image, so that a record's name cannot inject markup into the page."""
    box, scale = picture.bounds(), _PIXELS_AN_INCH * _ENLARGED.get(kind, 1)
    discs = [
        (row, position, *(round(scale * v, 1) for v in (x - box.x0, box.y1 - y, radius)))
        for row, position, x, y, radius in picture.spots
    ]
    width, height = (round(scale * inches) for inches in box.size)
    svg = base64.b64encode(picture.render()).decode()
    return _Figure(kind, picture.title, svg, width, height, discs)
