"""How a server divides `--max-memory` among its processes, its queue and its jobs."""

from typing import NamedTuple

from stemloom.rna.limits import THREAD_BYTES, MemoryBudget, thread_count
from stemloom.rpc.call_budget import CACHE_BYTES
from stemloom.rpc.routes import MAX_MESSAGE_BYTES
from stemloom.rpc.serving.front_socket import SMALL_JOB_BYTES
from stemloom.rpc.serving.settings import Settings

_FRONT_BYTES = 64 * 2**20
_WORKER_BYTES = 112 * 2**20 + THREAD_BYTES + CACHE_BYTES + SMALL_JOB_BYTES
_LEAST_FOR_JOBS = 128 * 2**20
_LEAST_FOR_REQUESTS = 16 * 2**20


class MemoryShares(NamedTuple):
    """`requests` and `jobs` are bytes. `is_enough` says whether all stays within the limit."""

    workers: int
    requests: int
    jobs: int
    is_enough: bool


def memory_shares(settings: Settings) -> MemoryShares:
    """By default there is a worker for each core, as far as half of the memory goes."""
    limit = MemoryBudget(settings.max_memory).limit
    workers = settings.workers or max(1, min(thread_count(), limit // 2 // _WORKER_BYTES))
    requests = min(max(limit // 8, _LEAST_FOR_REQUESTS), 2 * MAX_MESSAGE_BYTES)
    rest = limit - _FRONT_BYTES - workers * _WORKER_BYTES - requests
    jobs = max(rest, min(limit, _LEAST_FOR_JOBS))
    return MemoryShares(workers, requests, jobs, jobs == rest)
