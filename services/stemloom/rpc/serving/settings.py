"""The defaults and checks of a server."""

from dataclasses import dataclass, field

from stemloom.rna.errors import OptionError, check_range
from stemloom.rna.limits import MAX_THREADS
from stemloom.rpc.addresses import is_loopback

_DAY = 86_400


@dataclass(frozen=True)
class Settings:
    """`certificate`, `key` and `client_ca` are PEM. Times are in seconds.

    Besides a call for each worker, `queue` calls may wait. A client that sends or reads nothing
    for `stall_timeout` loses its call. After SIGTERM, running calls get `drain_timeout`.
    """

    services: tuple[str, ...]
    listen: str = "127.0.0.1:50051"
    workers: int | None = None
    max_memory: int | None = None
    queue: int = 128
    stall_timeout: float = 60
    drain_timeout: float = 25
    lazy: bool = False
    metrics: str | None = None
    insecure: bool = False
    certificate: bytes | None = field(default=None, repr=False)
    key: bytes | None = field(default=None, repr=False)
    client_ca: bytes | None = field(default=None, repr=False)
    token: str | None = field(default=None, repr=False)
    health: str | None = None

    def __post_init__(self) -> None:
        check_range("threads", self.workers, 1, MAX_THREADS)
        check_range("queue", self.queue, 0, 100_000)
        check_range("stall_timeout", self.stall_timeout, 0.01, _DAY)
        check_range("drain_timeout", self.drain_timeout, 0, _DAY)
        if (self.certificate is None) != (self.key is None):
            raise OptionError("TLS needs both --tls-cert and --tls-key")
        if self.client_ca is not None and self.certificate is None:
            raise OptionError("--tls-client-ca needs --tls-cert and --tls-key as well")
        is_guarded = self.certificate is not None and (self.token or self.client_ca)
        if not (is_guarded or self.insecure or is_loopback(self.listen)):
            raise OptionError(
                f"{self.listen} can be reached from other machines; give --tls-cert and --tls-key "
                "with --token-file or --tls-client-ca, or --insecure if the network is private"
            )
