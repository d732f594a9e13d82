"""ViennaRNA as the rest of the package sees it: checked, budgeted and stoppable."""

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Self, TypeVar, cast

from stemloom.folding.constraints import check_forced_pairs
from stemloom.folding.vienna import fold_input as costs
from stemloom.folding.vienna import suboptimal, tasks, window
from stemloom.folding.vienna.fold_input import MAX_WHOLE_LENGTH, FoldInput, Scored
from stemloom.folding.vienna.serve import Answer
from stemloom.folding.vienna.workers import Worker, give_back, take_worker
from stemloom.rna.errors import LimitError, ServiceError, StemloomError
from stemloom.rna.limits import Cost, MemoryBudget

if TYPE_CHECKING:
    from stemloom.folding.vienna.loop_energies import LoopEnergies

Result = TypeVar("Result")

_SHORTER = "fold shorter parts"
_SPAN = "set a smaller --max-span in `stemloom fold`"
# About as many times as the search for a range fills the tables.
_SUBOPTIMAL_PASSES = 10


class Vienna:
    """The calls of one job. Threads may share it; leaving its `with` kills those still running."""

    def __init__(self, budget: MemoryBudget) -> None:
        self.budget = budget
        self._lock = threading.Lock()
        self._busy: set[Worker] = set()
        self._is_stopped = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._is_stopped = True
            for worker in self._busy:
                worker.kill()

    def mfe(self, problem: FoldInput) -> Scored:
        """A structure of minimum free energy."""
        if window.fits_a_window(problem):
            cost = costs.window_cost(problem)
            if found := self._run(window.mfe_by_window, problem, cost, _SPAN):
                return found
        advice = _SHORTER if problem.constraint or problem.is_alignment else _SPAN
        return self._run_whole(tasks.mfe, problem, costs.mfe_cost(problem), advice)

    def evaluate(self, problem: FoldInput, structure: str) -> Scored:
        """A nested structure with its energy."""
        cost = costs.mfe_cost(problem) if problem.is_alignment else Cost(200 * problem.length)
        return self._run(tasks.evaluate, problem, cost, _SHORTER, structure)

    def pair_probabilities(self, problem: FoldInput, floor: float) -> tasks.PairColumns:
        """The pairs with a probability of at least `floor`."""
        cost = costs.ensemble_cost(problem)
        return self._run_whole(tasks.pair_probabilities, problem, cost, _SHORTER, floor)

    def sample(self, problem: FoldInput, count: int) -> list[Scored]:
        """Structures drawn from the ensemble."""
        cost = costs.listing_cost(problem, costs.ensemble_cost(problem), count)
        advice = f"draw fewer samples, or {_SHORTER}"
        return self._run_whole(tasks.sample, problem, cost, advice, count)

    def best_within(self, problem: FoldInput, energy_range: float, wanted: int) -> list[Scored]:
        """The best `wanted` structures within `energy_range` of the minimum, best first."""
        memory, steps = costs.mfe_cost(problem)
        tables = Cost(memory, _SUBOPTIMAL_PASSES * steps)
        cost = costs.listing_cost(problem, tables, suboptimal.room_for(wanted))
        advice = f"lower --max-structures, or {_SHORTER}"
        return self._run_whole(suboptimal.best_within, problem, cost, advice, energy_range, wanted)

    def loop_energies(self, problem: FoldInput) -> "LoopEnergies":
        """The energy of every loop of a short sequence."""
        from stemloom.folding.vienna.loop_energies import loop_energies, loop_energies_cost

        return self._run(loop_energies, problem, loop_energies_cost(problem.length), _SHORTER)

    def _run_whole(
        self, task: Callable[..., Result], problem: FoldInput, cost: Cost, advice: str, *more: Any
    ) -> Result:
        """Run a task that fills square tables."""
        if problem.length > MAX_WHOLE_LENGTH:
            raise LimitError(
                f"{problem.subject}: {problem.length:,} nt, but ViennaRNA folds at most "
                f"{MAX_WHOLE_LENGTH:,} in one piece; {advice}"
            )
        return self._run(task, problem, cost, advice, *more)

    def _run(
        self, task: Callable[..., Result], problem: FoldInput, cost: Cost, advice: str, *more: Any
    ) -> Result:
        with self.budget.reserve(cost, f"folding {problem.subject}", advice):
            try:
                check_forced_pairs(problem.constraint or "", problem.options.max_span)
                answer = self._call(task, (problem, *more))
                if answer.error:
                    raise answer.error
            except StemloomError as error:
                raise type(error)(f"{problem.subject}: {error}") from None
        return cast(Result, answer.result)

    def _call(self, task: Callable[..., Any], arguments: tuple[Any, ...]) -> Answer:
        with self._lock:
            if self._is_stopped:
                raise ServiceError("the job was stopped")
            worker = take_worker()
            self._busy.add(worker)
        answer = None
        try:
            answer = worker.call(task, arguments)
        finally:
            with self._lock:
                self._busy.remove(worker)
                is_reusable = answer is not None and not answer.is_spent and not self._is_stopped
            if is_reusable:
                give_back(worker)
            else:
                worker.close()
        return answer
