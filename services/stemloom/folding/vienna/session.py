"""The interface to ViennaRNA: each call is checked, given memory, and run in a worker.

Tasks and workers are imported at their first use: most jobs open a session and never call it.
"""

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Self, TypeVar, cast

from stemloom.folding.vienna import fold_input as costs
from stemloom.folding.vienna.fold_input import MAX_GLOBAL_LENGTH, FoldInput, ScoredStructure
from stemloom.rna.errors import LimitError, ServiceError, StemloomError
from stemloom.rna.limits import Cost, MemoryBudget

if TYPE_CHECKING:
    from stemloom.folding.vienna.loop_energies import LoopEnergies
    from stemloom.folding.vienna.serve import WorkerReply
    from stemloom.folding.vienna.tasks import ViennaPairList
    from stemloom.folding.vienna.workers import ViennaWorker

Result = TypeVar("Result")
Task = Callable[..., Result]

_SHORTER = "fold shorter parts"
_SPAN = "set a smaller --max-span in `stemloom fold`"
# About how often the search for a suboptimal energy range fills the tables.
_SUBOPTIMAL_PASSES = 10


class Vienna:
    """The calls of one job. Threads may share it; leaving its `with` kills those still running."""

    def __init__(self, budget: MemoryBudget) -> None:
        self.budget = budget
        self._lock = threading.Lock()
        self._busy: set[ViennaWorker] = set()
        self._is_stopped = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._is_stopped = True
            for worker in self._busy:
                worker.kill()

    def mfe(self, fold_input: FoldInput) -> ScoredStructure:
        """A structure of minimum free energy."""
        from stemloom.folding.vienna import tasks, window

        if window.suits_sliding_window(fold_input):
            cost = costs.window_cost(fold_input)
            if found := self._run(window.mfe_by_window, fold_input, cost, _SPAN):
                return found
        advice = _SHORTER if fold_input.constraint or fold_input.is_alignment else _SPAN
        return self._run_global(tasks.mfe, fold_input, costs.mfe_cost(fold_input), advice)

    def evaluate(self, fold_input: FoldInput, structure: str) -> ScoredStructure:
        """A nested structure with its energy."""
        from stemloom.folding.vienna import tasks

        linear = Cost(200 * fold_input.length)
        is_whole = fold_input.is_alignment or fold_input.options.circular
        cost = costs.mfe_cost(fold_input) if is_whole else linear
        return self._run(tasks.evaluate, fold_input, cost, _SHORTER, structure)

    def pair_probabilities(self, fold_input: FoldInput, cutoff: float) -> "ViennaPairList":
        """The pairs with a probability of at least `cutoff`."""
        from stemloom.folding.vienna import tasks

        cost = costs.ensemble_cost(fold_input)
        return self._run_global(tasks.pair_probabilities, fold_input, cost, _SHORTER, cutoff)

    def sample(self, fold_input: FoldInput, count: int) -> list[ScoredStructure]:
        """Structures drawn from the ensemble."""
        from stemloom.folding.vienna import tasks

        cost = costs.structure_list_cost(fold_input, costs.ensemble_cost(fold_input), count)
        advice = f"draw fewer samples, or {_SHORTER}"
        return self._run_global(tasks.sample, fold_input, cost, advice, count)

    def suboptimal_structures(
        self, fold_input: FoldInput, energy_range: float, wanted: int
    ) -> list[ScoredStructure]:
        """The best `wanted` structures within `energy_range` of the minimum, best first."""
        from stemloom.folding.vienna import suboptimal

        memory, steps = costs.mfe_cost(fold_input)
        tables = Cost(memory, _SUBOPTIMAL_PASSES * steps)
        cost = costs.structure_list_cost(fold_input, tables, suboptimal.enumeration_limit(wanted))
        advice = f"lower --max-structures, or {_SHORTER}"
        task = suboptimal.suboptimal_structures
        return self._run_global(task, fold_input, cost, advice, energy_range, wanted)

    def loop_energies(self, fold_input: FoldInput) -> "LoopEnergies":
        """The energy of every loop of a short sequence."""
        from stemloom.folding.vienna.loop_energies import loop_energies, loop_energies_cost

        return self._run(loop_energies, fold_input, loop_energies_cost(fold_input.length), _SHORTER)

    def _run_global(
        self, task: Task[Result], fold_input: FoldInput, cost: Cost, advice: str, *more: Any
    ) -> Result:
        """Run a task that folds the whole sequence at once, in square tables."""
        if fold_input.length > MAX_GLOBAL_LENGTH:
            raise LimitError(
                f"{fold_input.subject}: {fold_input.length:,} nt, but ViennaRNA folds at most "
                f"{MAX_GLOBAL_LENGTH:,} in one piece; {advice}"
            )
        return self._run(task, fold_input, cost, advice, *more)

    def _run(
        self, task: Task[Result], fold_input: FoldInput, cost: Cost, advice: str, *more: Any
    ) -> Result:
        from stemloom.folding.constraints import check_forced_pairs

        with self.budget.reserve(cost, f"folding {fold_input.subject}", advice):
            try:
                check_forced_pairs(fold_input.constraint or "", fold_input.options.max_span)
                reply = self._call(task, (fold_input, *more), fold_input.options.parameters)
                if reply.error:
                    raise reply.error
            except StemloomError as error:
                raise type(error)(f"{fold_input.subject}: {error}") from None
        return cast(Result, reply.result)

    def _call(self, task: Task[Any], arguments: tuple[Any, ...], parameters: str) -> "WorkerReply":
        from stemloom.folding.vienna.workers import return_worker, take_worker

        with self._lock:
            if self._is_stopped:
                raise ServiceError("the job was stopped")
            worker = take_worker(parameters)
            self._busy.add(worker)
        reply = None
        try:
            reply = worker.call(task, arguments)
        finally:
            with self._lock:
                self._busy.remove(worker)
                is_reusable = reply is not None and not reply.has_grown and not self._is_stopped
            if is_reusable:
                return_worker(worker)
            else:
                worker.close()
        return reply
