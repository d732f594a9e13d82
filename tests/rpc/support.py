"""What the tests of a server's behaviour share."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from urllib.request import ProxyHandler, build_opener

from prometheus_client.parser import text_string_to_metric_families

from stemloom import AlignOptions, Client, Rna, read_rnas
from tests.support import TRNA, running_server

TRNAS = read_rnas(TRNA)
# Minutes of work.
ENDLESS = Rna("a", "GCAU" * 19), Rna("b", "GGCU" * 19), AlignOptions("sankoff-exact")


def eventually(condition):
    """Waits for it, far longer than it should ever take."""
    deadline = time.monotonic() + 180
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


class Watched:
    """A server, its log and its metrics."""

    def __init__(self, address, process):
        self.address, self.process, self.event = address, process, process.event
        self.event("serving")

    def metric(self, name):
        url = f"http://{self.event('listening')['metrics']}/metrics"
        with build_opener(ProxyHandler({})).open(url) as page:
            families = list(text_string_to_metric_families(page.read().decode()))
        samples = (sample for family in families for sample in family.samples)
        return sum(sample.value for sample in samples if sample.name == f"stemloom_{name}")

    def wait_for(self, name, value):
        """Until a metric has that value; health must answer all the while."""
        with Client(self.address) as client:
            eventually(lambda: client.check_health() or self.metric(name) == value)

    def works(self):
        with Client(self.address) as client:
            return client.align(*TRNAS).score == 111


@contextmanager
def watched(*flags, service="alignment", workers=1):
    flags = "--metrics", "127.0.0.1:0", "--threads", workers, *flags
    with running_server(service, *flags) as server:
        yield Watched(*server)


@contextmanager
def in_background(address, job=ENDLESS, **settings):
    """The future of an alignment. Leaving hangs up on it."""
    with ThreadPoolExecutor(1) as pool, Client(address, **settings) as client:
        yield pool.submit(client.align, *job)
