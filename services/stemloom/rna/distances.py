"""Distance matrices and their parts, clusterings, and tree edit scripts."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Self, TypeVar

from stemloom.rna.errors import InputError, OptionError, counted
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.tree import Tree

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

Index = TypeVar("Index", int, "NDArray[np.int64]")

MAX_SHARDS = 1_000_000

_MISSING_SHOWN = 5


@dataclass(frozen=True)
class Shard:
    """One of several parts of a distance matrix or a clustering, which take about the same work.

    Attributes
    ----------
    index : int
        Which part, counted from 1.
    count : int
        The number of parts, up to 1,000,000.

    Raises
    ------
    OptionError
        Unless `index` is from 1 to `count`.

    Examples
    --------
    >>> print(Shard(2, 8))
    2/8
    """

    index: int = 1
    count: int = 1

    def __post_init__(self) -> None:
        if not 1 <= self.index <= self.count <= MAX_SHARDS:
            raise OptionError(
                f"the shard is {self}; expected I/N with I from 1 to N, and N up to {MAX_SHARDS:,}"
            )

    def __str__(self) -> str:
        return f"{self.index}/{self.count}"


def missing_shards(found: Collection[int], count: int) -> InputError:
    """The error of a merge that has only these of so many shards."""
    missing = [n for n in range(1, count + 1) if n not in found]
    shown = ", ".join(f"{n}/{count}" for n in missing[:_MISSING_SHOWN])
    return InputError(
        f"found {len(found):,} of {count:,} parts; add those of "
        f"--shard {shown}{', ...' if missing[_MISSING_SHOWN:] else ''}"
    )


class DistanceRun(NamedTuple):
    """Consecutive cells of one row of a distance matrix, above the diagonal.

    Attributes
    ----------
    row : int
        The record's index, 0-based.
    start : int
        The 0-based column of the first cell; greater than `row`.
    distances : tuple of float
        The values in the columns from `start` on.
    warnings : tuple of str
        In the first run: what was changed or set aside in any record.

    Examples
    --------
    >>> run = DistanceRun(row=0, start=1, distances=(4.0, 7.0))
    >>> dict(enumerate(run.distances, run.start))
    {1: 4.0, 2: 7.0}
    """

    row: int
    start: int
    distances: tuple[float, ...]
    warnings: tuple[str, ...] = ()


class Clustering(NamedTuple):
    """A hierarchical clustering, and the flat clusters cut from it.

    Attributes
    ----------
    tree : Tree
        The dendrogram. Its first nodes are the records, in order.
    clusters : tuple of int
        Each record's cluster, numbered from 1; empty if the tree was not cut.

    Examples
    --------
    >>> from stemloom import ClusterOptions, cluster
    >>> cluster(DistanceMatrix("abc", [1, 8, 9]), ClusterOptions(threshold=2)).clusters
    (1, 1, 2)
    """

    tree: Tree
    clusters: tuple[int, ...] = ()


class NodeEdit(NamedTuple):
    """One operation of a tree edit script.

    Attributes
    ----------
    operation : str
        `match`, `relabel`, `delete` (from the first tree) or `insert` (into the second).
    label_a, label_b : str
        The node's label in the first and in the second tree; empty in a tree that lacks it.
    start_a, end_a, start_b, end_b : int
        The positions that the node spans in each RNA, 1-based and inclusive; 0 in a tree that lacks
        it.
    cost : float
        What the operation adds to the distance.

    Examples
    --------
    >>> NodeEdit("delete", "U", 4, 4, "", 0, 0, 1.0).cost
    1.0
    """

    operation: str
    label_a: str
    start_a: int
    end_a: int
    label_b: str
    start_b: int
    end_b: int
    cost: float


class TreeMapping(NamedTuple):
    """An optimal edit script from one RNA's tree to another's.

    Attributes
    ----------
    metric : str
        The tree edit metric, as the command line spells it.
    distance : float
        The sum of the costs of the edits.
    edits : tuple of NodeEdit
        Each node of both trees once, in postorder.
    warnings : tuple of str
        What was changed or set aside in the input.

    Examples
    --------
    >>> mapping = TreeMapping("tree-edit", 1.0, (NodeEdit("delete", "U", 4, 4, "", 0, 0, 1.0),))
    >>> [edit.operation for edit in mapping.edits]
    ['delete']
    """

    metric: str
    distance: float
    edits: tuple[NodeEdit, ...]
    warnings: tuple[str, ...] = ()


class DistanceMatrix:
    """A symmetric matrix of distances or similarities, in SciPy's condensed form.

    Attributes
    ----------
    names : tuple of str
        The records' names, in the order of the rows.
    condensed : numpy.ndarray
        The n(n - 1)/2 cells above the diagonal, row by row.
    metric : str
        The metric, as the command line spells it; empty if unknown.
    higher_is_better : bool
        True for similarities, whose diagonal is 1. That of distances is 0.
    warnings : tuple of str
        What was changed or set aside in the records.

    Raises
    ------
    InputError
        If the number of cells does not fit the names, a cell is not finite, or a distance is
        negative.

    Examples
    --------
    >>> len(DistanceMatrix(["a", "b", "c"], [1, 2, 3]))
    3
    """

    def __init__(
        self,
        names: Sequence[str],
        condensed: "ArrayLike",
        metric: str = "",
        higher_is_better: bool = False,
        warnings: Sequence[str] = (),
    ) -> None:
        import numpy as np

        self.names, self.condensed = tuple(names), np.asarray(condensed, np.float64)
        self.metric, self.higher_is_better = metric, higher_is_better
        self.warnings = tuple(warnings)
        if not self.names or self.condensed.shape != (cell_count(len(self)),):
            raise InputError(
                f"found {counted(len(self), 'name')} and {counted(self.condensed.size, 'value')}; "
                "expected at least one name, and a flat list with a value for each two"
            )
        low, high = self.condensed.min(initial=0), self.condensed.max(initial=0)
        if not np.isfinite([low, high]).all():
            raise InputError("the matrix has a value that is not a finite number")
        if low < 0 and not higher_is_better:
            raise InputError(f"the matrix has the distance {low:g}; expected none below 0")
        rows = np.arange(len(self))
        self._row_offsets = cell_index(len(self), rows, 0)

    @classmethod
    def from_runs(
        cls,
        names: Sequence[str],
        runs: Iterable[DistanceRun],
        metric: str = "",
        higher_is_better: bool = False,
        *,
        max_memory: int | None = None,
    ) -> Self:
        """Assemble a matrix from the runs that `distance_runs` yields.

        Parameters
        ----------
        names : sequence of str
            The records' names.
        runs : iterable of DistanceRun
            All cells above the diagonal, in order.
        metric : str
            The metric's name.
        higher_is_better : bool
            Whether the values are similarities.
        max_memory : int, optional
            The memory limit in bytes; by default 80% of the machine's memory.

        Returns
        -------
        DistanceMatrix
            The matrix, with the warnings of all runs.

        Raises
        ------
        InputError
            If cells are missing, repeated or out of range.
        LimitError
            If the matrix does not fit the memory limit.

        Examples
        --------
        >>> runs = DistanceRun(0, 1, (1, 2)), DistanceRun(1, 2, (3,))
        >>> DistanceMatrix.from_runs(["a", "b", "c"], runs).condensed
        array([1., 2., 3.])
        """
        import numpy as np

        records, filled = len(names), 0
        check_room(records, max_memory)
        condensed = np.empty(cell_count(records))
        warnings: dict[str, None] = {}
        for row, start, distances, run_warnings in runs:
            if not 0 <= row < start <= records - len(distances):
                raise InputError(f"row {row} from {start} lies outside {records:,} records")
            if cell_index(records, row, start) != filled:
                raise InputError(f"values are missing or repeated before those of {names[row]!r}")
            condensed[filled : filled + len(distances)] = distances
            filled += len(distances)
            warnings |= dict.fromkeys(run_warnings)
        if filled < len(condensed):
            raise InputError(f"the values end after {filled:,} of {len(condensed):,} pairs")
        return cls(names, condensed, metric, higher_is_better, tuple(warnings))

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"<DistanceMatrix {self.metric!r} of {counted(len(self), 'record')}>"

    def row(self, index: int) -> "NDArray[np.float64]":
        """Get one record's values against all records, itself included.

        Parameters
        ----------
        index : int
            The record, 0-based; a negative index counts from the end.

        Returns
        -------
        numpy.ndarray
            Of shape (n,).

        Raises
        ------
        IndexError
            If there is no such record.

        Examples
        --------
        >>> DistanceMatrix(["a", "b", "c"], [1, 2, 3]).row(1)
        array([1., 0., 3.])
        """
        import numpy as np

        index = range(len(self))[index]
        own, earlier = self._row_offsets[index], self._row_offsets[:index]
        later = self.condensed[own + index + 1 : own + len(self)]
        diagonal = [float(self.higher_is_better)]
        return np.concatenate([self.condensed[earlier + index], diagonal, later])

    def square(self) -> "NDArray[np.float64]":
        """Expand the matrix to its square form, which takes twice the memory.

        Returns
        -------
        numpy.ndarray
            Of shape (n, n).

        Examples
        --------
        >>> DistanceMatrix(["a", "b"], [5]).square().tolist()
        [[0.0, 5.0], [5.0, 0.0]]
        """
        import numpy as np

        return np.fromiter(map(self.row, range(len(self))), (float, len(self)), len(self))


def cell_count(records: int) -> int:
    """The number of cells above the diagonal."""
    return records * (records - 1) // 2


def cell_index(records: int, row: Index, column: int) -> Index:
    """Where the condensed matrix keeps a cell above the diagonal."""
    index: Index = row * (2 * records - row - 3) // 2 + column - 1
    return index


def check_room(records: int, max_memory: int | None, copies: int = 1) -> None:
    """Raise `LimitError` unless that many condensed matrices fit."""
    job = f"{'the matrix of' if copies == 1 else 'clustering'} {records:,} records"
    cost = Cost(8 * copies * cell_count(records))
    with MemoryBudget(max_memory).reserve(cost, job, "compare fewer records"):
        pass
