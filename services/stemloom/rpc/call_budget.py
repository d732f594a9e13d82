"""What a server lets one call use."""

from stemloom.rna.limits import MemoryBudget, MemoryCounter, format_size

# Of a worker, beside the tables that it reserves.
CACHE_BYTES = 32 * 2**20


class CallBudget(MemoryBudget):
    """The lower of the server's limit and the caller's. `threads` is the server's free cores."""

    def __init__(
        self, server_limit: int, caller_limit: int | None, counter: MemoryCounter, threads: int
    ) -> None:
        self._is_servers = caller_limit is None or server_limit <= caller_limit
        super().__init__(server_limit if self._is_servers else caller_limit, counter)
        self.threads, self.cache_bytes = threads, CACHE_BYTES

    def _remedy(self) -> str:
        if not self._is_servers:
            return super()._remedy()
        return f"the server allows a job {format_size(self.limit)}; use a larger server or none"
