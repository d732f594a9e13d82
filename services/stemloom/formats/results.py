"""A file that may hold any kind of result."""

import re

from stemloom.formats import newick
from stemloom.formats.decoding import PathLike
from stemloom.formats.distance_matrix import parse_matrix
from stemloom.formats.reading import parse_results, read_with
from stemloom.formats.source import Source
from stemloom.rna.alignment import Alignment
from stemloom.rna.distances import DistanceMatrix
from stemloom.rna.matches import Matches
from stemloom.rna.molecule import Rna
from stemloom.rna.tree import Tree

Result = Rna | Alignment | Matches | DistanceMatrix | Tree

_ROW_OF_JSON = re.compile(r'\{.*"distances": *\[')
_ROW_OF_A_TABLE = re.compile(r"[^\t]*\t[01](\.0*)?(\t-?[\d.][-+.\deE]*)*")


def read_results(path: PathLike) -> list[Result]:
    """The records, alignments, matches, matrix or tree in a file."""
    return read_with(_parse, path)


def _parse(source: Source) -> list[Result]:
    if _is_a_matrix(source):
        return [parse_matrix(source)]
    if newick.recognises(source):
        return [newick.parse_newick(source)]
    return list(parse_results(source))


def _is_a_matrix(source: Source) -> bool:
    """JSON by its field; a table by a first row that starts with its header's first name."""
    first, second, *_ = [*(line for _, line in source.numbered()), ""]
    is_named = second.partition("\t")[0] in first.split("\t")[:2]
    return bool(_ROW_OF_JSON.match(first) or (is_named and _ROW_OF_A_TABLE.fullmatch(second)))
