"""Families as a table or as JSON, and the shards of their verification, a line of JSON each."""

from collections.abc import Iterable, Iterator

from stemloom.formats.common.decoding import PathLike, open_source
from stemloom.formats.common.source import Source
from stemloom.formats.distances.matrix import format_clusters
from stemloom.formats.json_lines import format_json, json_objects
from stemloom.rna.errors import InputError, OptionError, counted
from stemloom.rna.families import Family, VerifiedPairs
from stemloom.rna.fields import from_plain


def format_table(families: Iterable[Family]) -> Iterator[str]:
    """Each record's name and cluster, in the order of the records."""
    rows = sorted(
        (index, name, family.cluster)
        for family in families
        for index, name in zip(family.indices, family.names, strict=True)
    )
    return format_clusters((name, cluster) for _, name, cluster in rows)


def format_family(family: Family) -> str:
    return format_json(family)


def parse(source: Source) -> Iterator[list[Family]]:
    """The families of a file, which together are one result."""
    families = []
    for number, plain in json_objects(source):
        with source.at(number):
            families.append(family := from_plain(Family, plain))
            if not len(family.names) == len(family.indices) > 0:
                raise InputError(
                    f"found {counted(len(family.names), 'name')}; expected a cluster with one "
                    "name or more, and an index for each"
                )
    yield families


def read_verified_pairs(*paths: PathLike) -> list[VerifiedPairs]:
    """Read the shards that `stemloom cluster --shard` wrote.

    Parameters
    ----------
    *paths : str or os.PathLike
        Files of one shard or more, in any order; `-` is standard input.

    Returns
    -------
    list of VerifiedPairs
        The `parts` for `cluster_rnas`.

    Raises
    ------
    InputError
        If a file cannot be read, or holds anything but whole shards.

    Examples
    --------
    >>> (part,) = read_verified_pairs("tests/stored/cluster-part1.json")
    >>> print(part.shard)
    1/2
    """
    parts = []
    for source in map(open_source, paths):
        number, line = next(source.numbered(), (1, ""))
        expected = "expected a part that `stemloom cluster --shard` wrote"
        if not line.startswith("{"):
            raise source.error(number, f"found {line[:40]!r}; {expected}")
        for number, plain in json_objects(source):
            if not {"version", "shard", "log_odds"} <= plain.keys():
                raise source.error(number, f"found another kind of result; {expected}")
            try:
                parts.append(from_plain(VerifiedPairs, plain))
            except (InputError, OptionError) as error:
                raise source.error(number, str(error)) from None
    return parts
