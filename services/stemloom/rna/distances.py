"""Distances between records: a whole matrix, the runs it is made of, and what follows from it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Self, TypeAlias, TypeVar

from stemloom.rna.errors import InputError, OptionError, counted
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.tree import Tree

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = "NDArray[np.float64]"
Index = TypeVar("Index", int, "NDArray[np.int64]")

MAX_SHARDS = 1_000_000


@dataclass(frozen=True)
class Shard:
    """Part `index` of `count`, from 1. The parts of a matrix take about the same work."""

    index: int = 1
    count: int = 1

    def __post_init__(self) -> None:
        if not 1 <= self.index <= self.count <= MAX_SHARDS:
            raise OptionError(
                f"the shard is {self}; expected I/N with I from 1 to N, and N up to {MAX_SHARDS:,}"
            )

    def __str__(self) -> str:
        return f"{self.index}/{self.count}"


class DistanceRun(NamedTuple):
    """Record `row` against the records from `start` on, which come after it. Both count from 0."""

    row: int
    start: int
    distances: tuple[float, ...]
    warnings: tuple[str, ...] = ()


class Clustering(NamedTuple):
    """A tree whose first nodes are the records, and each record's cluster, numbered from 1."""

    tree: Tree
    clusters: tuple[int, ...] = ()


class NodeEdit(NamedTuple):
    """A node kept (`match`, `relabel`), or of one tree only (`delete`, `insert`).

    A node spans its 1-based positions from start to end. A side without one has "", 0 and 0.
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
    """A cheapest way to edit one tree into another. `edits` has each node once, in postorder."""

    metric: str
    distance: float
    edits: tuple[NodeEdit, ...]
    warnings: tuple[str, ...] = ()


class DistanceMatrix:
    """A symmetric matrix, of which `condensed` keeps the cells above the diagonal, row by row.

    That is SciPy's layout. The diagonal is 0, or 1 for a similarity (`higher_is_better`).

    >>> DistanceMatrix(["a", "b", "c"], [1, 2, 3]).row(1)
    array([1., 0., 3.])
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
        """The matrix of runs that come in order. Raises `InputError` unless they fill it."""
        import numpy as np

        records, filled = len(names), 0
        check_room(records, max_memory)
        condensed = np.empty(cell_count(records))
        warnings: dict[str, None] = {}
        for row, start, distances, said in runs:
            if not 0 <= row < start <= records - len(distances):
                raise InputError(f"row {row} from {start} lies outside {records:,} records")
            if cell_index(records, row, start) != filled:
                raise InputError(f"values are missing or repeated before those of {names[row]!r}")
            condensed[filled : filled + len(distances)] = distances
            filled += len(distances)
            warnings |= dict.fromkeys(said)
        if filled < len(condensed):
            raise InputError(f"the values end after {filled:,} of {len(condensed):,} pairs")
        return cls(names, condensed, metric, higher_is_better, tuple(warnings))

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"<DistanceMatrix {self.metric!r} of {counted(len(self), 'record')}>"

    def row(self, index: int) -> Floats:
        """One record against all, itself included."""
        import numpy as np

        index = range(len(self))[index]
        own, earlier = self._row_offsets[index], self._row_offsets[:index]
        later = self.condensed[own + index + 1 : own + len(self)]
        diagonal = [float(self.higher_is_better)]
        return np.concatenate([self.condensed[earlier + index], diagonal, later])

    def square(self) -> Floats:
        """All rows, in twice the memory."""
        import numpy as np

        return np.fromiter(map(self.row, range(len(self))), (float, len(self)), len(self))


def cell_count(records: int) -> int:
    """The cells above the diagonal."""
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
