"""The figure of a family for a paper: its consensus structure, and below it the alignment."""

from stemloom.drawing.canvas import label
from stemloom.drawing.consensus_diagram import ConsensusDiagram
from stemloom.drawing.conservation import conservation_of
from stemloom.drawing.evidence import evidence_of
from stemloom.drawing.helix_alignment import paint_alignment
from stemloom.drawing.molecule import check_length
from stemloom.drawing.page import Key, Page
from stemloom.drawing.picture import Picture
from stemloom.rna.alignment import Alignment
from stemloom.rna.errors import counted


def consensus_figure(alignment: Alignment, with_rows: bool) -> Picture:
    """One column of a journal wide; two, or more, where the type would else be too small."""
    check_length(len(alignment.rows[0].sequence))
    conservation = conservation_of(alignment)
    diagram = ConsensusDiagram(conservation)
    page = Page(diagram.width)
    title = f"{label(alignment.name)}, " if alignment.name else "consensus of "
    title += counted(len(alignment.rows), "row")
    page.heading(title)
    diagram.paint(page)
    diagram.legend(page)
    page.legend([Key(text) for text in evidence_of(alignment)])
    if with_rows:
        page.top -= 7
        paint_alignment(page, alignment, conservation)
    return page.finished(title)
