"""A finished picture, and the files that it becomes."""

import io
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from stemloom.rna.errors import InputError, OptionError, check_choice

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from matplotlib.transforms import Bbox

FORMATS = ("svg", "png", "pdf")
MARGIN = 0.12  # inches

_DPI, _MOST_PIXELS, _POINTS_AN_INCH = 200, 4e7, 72
# Text stays text, and the same picture gives the same bytes.
_SETTINGS: Any = {"svg.fonttype": "none", "svg.hashsalt": "stemloom", "pdf.fonttype": 42}
_METADATA = {"svg": {"Date": None}, "png": {}, "pdf": {"CreationDate": None}}


class BaseLocation(NamedTuple):
    """Where a base lies, in inches from the figure's corner. Row and position count from 0."""

    row: int
    position: int
    x: float
    y: float
    radius: float


class Picture:
    """A picture made by `draw`. Jupyter shows it inline.

    Attributes
    ----------
    figure : matplotlib.figure.Figure
        The figure, which may be changed before it is saved.
    title : str
        The text above the picture.
    spots : sequence of tuple
        Where the bases are drawn, as `(row, position, x, y, radius)`. Row and position are 0-based,
        and the rest is in inches from the figure's lower left corner.

    Examples
    --------
    >>> from stemloom import Rna, draw
    >>> len(draw(Rna("hairpin", "GGGAAACCC", "(((...)))")).spots)
    9
    """

    def __init__(self, figure: "Figure", title: str, spots: Sequence[BaseLocation] = ()) -> None:
        self.figure, self.title, self.spots = figure, title, spots

    def render(self, format: str = "svg") -> bytes:
        """Render the picture in memory.

        Parameters
        ----------
        format : {"svg", "png", "pdf"}
            The file format.

        Returns
        -------
        bytes
            The content of the file.

        Raises
        ------
        OptionError
            If the format is none of these.

        Examples
        --------
        >>> from stemloom import Rna, draw
        >>> draw(Rna("hairpin", "GGGAAACCC", "(((...)))")).render("pdf")[:4]
        b'%PDF'
        """
        return rendered([self], format)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the picture to a file.

        Parameters
        ----------
        path : str or path-like
            Its extension, `.svg`, `.png` or `.pdf`, chooses the format.

        Raises
        ------
        OptionError
            If the extension is none of these.
        InputError
            If the file cannot be written.

        Examples
        --------
        >>> from tempfile import TemporaryDirectory
        >>> from stemloom import Rna, draw
        >>> with TemporaryDirectory() as folder:
        ...     draw(Rna("hairpin", "GGGAAACCC", "(((...)))")).save(f"{folder}/hairpin.svg")
        """
        try:
            Path(path).write_bytes(self.render(format_of(path)))
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from None

    def bounds(self) -> "Bbox":
        """Measure the part of the figure that a saved file shows.

        Returns
        -------
        matplotlib.transforms.Bbox
            The bounding box of all that is drawn, with a margin, in inches.

        Examples
        --------
        >>> from stemloom import Rna, draw
        >>> bool(draw(Rna("hairpin", "GGGAAACCC", "(((...)))"), "mountain").bounds().width > 7)
        True
        """
        with rendering():
            return self.figure.get_tightbbox().padded(MARGIN)

    def _repr_svg_(self) -> str:
        return self.render().decode()


def format_of(path: str | os.PathLike[str]) -> str:
    """The format that a file's extension asks for."""
    if (format := Path(path).suffix[1:].lower()) not in FORMATS:
        raise OptionError(f"{path}: cannot tell the picture's format; end it in .svg, .png or .pdf")
    return format


def rendered(pictures: Sequence[Picture], format: str) -> bytes:
    """One file: a page for each picture in a PDF, and else one below the other."""
    check_choice("the format of a picture", format, FORMATS)
    boxes = [picture.bounds() for picture in pictures]
    width, height = max(box.width for box in boxes), sum(box.height for box in boxes)
    finest = max(_DPI, *(picture.figure.dpi for picture in pictures))
    dpi = min(finest, (_MOST_PIXELS / width / height) ** 0.5)
    out, parts = io.BytesIO(), []
    with rendering():
        if format == "pdf":
            from matplotlib.backends.backend_pdf import PdfPages

            with PdfPages(out, metadata=_METADATA[format]) as pages:
                for picture, box in zip(pictures, boxes, strict=True):
                    pages.savefig(picture.figure, bbox_inches=box, dpi=_DPI)
            return out.getvalue()
        for picture, box in zip(pictures, boxes, strict=True):
            parts.append(io.BytesIO())
            settings: Any = {"bbox_inches": box, "dpi": dpi, "metadata": _METADATA[format]}
            picture.figure.savefig(parts[-1], format=format, **settings)
    if len(parts) == 1:
        return parts[0].getvalue()
    return _stacked_png(parts) if format == "png" else _stacked_svg(parts, boxes)


@contextmanager
def rendering() -> Iterator[None]:
    import matplotlib

    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        # A name in a script that the font lacks still shows in SVG, and as boxes elsewhere.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _stacked_png(parts: Sequence[io.BytesIO]) -> bytes:
    from PIL import Image

    images, top, out = [Image.open(part) for part in parts], 0, io.BytesIO()
    size = max(image.width for image in images), sum(image.height for image in images)
    sheet = Image.new("RGB", size, "white")
    for image in images:
        sheet.paste(image, (0, top))
        top += image.height
    sheet.save(out, "png")
    return out.getvalue()


def _stacked_svg(parts: Sequence[io.BytesIO], boxes: Sequence["Bbox"]) -> bytes:
    top, groups = 0.0, []
    for part, box in zip(parts, boxes, strict=True):
        inside = part.getvalue().decode().partition("<svg")[2].partition(">")[2]
        groups.append(f'<g transform="translate(0 {top:.2f})">{inside.rpartition("</svg>")[0]}</g>')
        top += box.height * _POINTS_AN_INCH
    width = max(box.width for box in boxes) * _POINTS_AN_INCH
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{width:.2f}pt" height="{top:.2f}pt" viewBox="0 0 {width:.2f} {top:.2f}">'
        f"{''.join(groups)}</svg>\n"
    ).encode()
