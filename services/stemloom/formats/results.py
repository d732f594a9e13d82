"""A file that may hold any kind of result."""

import re
from collections.abc import Iterator
from itertools import islice

from stemloom.formats import newick
from stemloom.formats.decoding import PathLike
from stemloom.formats.distance_matrix import json_objects, parse_matrix
from stemloom.formats.reading import parse_results, read_with
from stemloom.formats.source import Source
from stemloom.rna.accuracy import Accuracy
from stemloom.rna.alignment import Alignment
from stemloom.rna.distances import DistanceMatrix
from stemloom.rna.errors import InputError
from stemloom.rna.fields import from_plain
from stemloom.rna.matches import Matches
from stemloom.rna.molecule import Rna
from stemloom.rna.tree import Tree

Result = Rna | Alignment | Matches | DistanceMatrix | Tree | Accuracy

_MATRIX_AS_JSON = re.compile(r'\{.*"(distances|shard)": *[\[{]')
_ACCURACY_AS_JSON = re.compile(r'\{.*"sps":')
_OUR_CORNER = re.compile(r'"?[\w-]*(distance|similarity)[" ]*[\t,;]', re.IGNORECASE)
_LEAF = re.compile(r"[^>#;].*;")
_DIAGONAL = re.compile(r"[01]([.,]0*)?(e[-+]?0+)?", re.IGNORECASE)


def read_results(path: PathLike) -> list[Result]:
    """The records, alignments, matches, matrix, trees or accuracies in a file."""
    return read_with(_parse, path)


def _parse(source: Source) -> list[Result]:
    first, second, *_ = [*(line for _, line in islice(source.numbered(), 2)), ""]
    if _MATRIX_AS_JSON.match(first) or _OUR_CORNER.match(first) or _is_square(first, second):
        return [parse_matrix(source)]
    if _ACCURACY_AS_JSON.match(first):
        return list(_accuracies(source))
    # A cluster of one record has a tree without brackets.
    if newick.recognises(source) or all(_LEAF.fullmatch(line) for _, line in source.numbered()):
        return list(newick.parse_trees(source))
    return list(parse_results(source))


def _is_square(header: str, row: str) -> bool:
    """Whether a first row starts with its header's first name, and its value against itself.

    A matrix with other separators counts too, so that its own reader says what is wrong.
    """
    separator = next((mark for mark in "\t;" if mark in header), ",")
    names, cells = ([x.strip('" ') for x in line.split(separator)[:2]] for line in (header, row))
    return len(cells) == 2 and cells[0] in names and bool(_DIAGONAL.fullmatch(cells[1]))


def _accuracies(source: Source) -> Iterator[Accuracy]:
    for number, plain in json_objects(source):
        with source.at(number):
            if plain.get("sps") is None or plain.get("alignment_f1") is None:
                raise InputError("expected 'sps' and 'alignment_f1', as from `stemloom evaluate`")
            found = from_plain(Accuracy, plain)
            for value in (found.sps, found.alignment_f1, found.structure_f1, found.structure_mcc):
                if not abs(value or 0) <= 1:
                    raise InputError(f"found the measure {value}; expected one from -1 to 1")
        yield found
