"""A server on loopback beside the library: latency, throughput, and memory under many calls."""

import random
import re
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import stemloom
from stemloom import Client, Rna, read_rnas
from tests.bench.harness import Table, data_file, megabytes
from tests.support import TRNA, running_server

CLIENTS, CALLS = 64, 10_000


def tables():
    trnas = read_rnas(data_file("pairs/family-trna.dbn"))
    with running_server("all", lazy=False) as (address, server), Client(address) as client:
        server.event("serving")
        body = [
            ("two tRNAs, median", *(f"{1000 * latency(x):.2f} ms" for x in (stemloom, client))),
            *throughputs(client, trnas[:150]),
        ]
        yield Table("Services: wall time", ("job", "library", "over gRPC"), body)
        body = []
        for done in range(0, CALLS, CALLS // 4):
            mixed_calls(address, trnas, CALLS // 4, done)
            body.append((f"{done + CALLS // 4:,}", megabytes(resident_bytes(server.pid))))
        title = f"Services: mixed calls from {CLIENTS} clients"
        yield Table(title, ("calls so far", "memory of the server's processes"), body)


def wall(job):
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def latency(engine):
    a, b = read_rnas(TRNA)
    return statistics.median(wall(lambda: engine.align(a, b)) for _ in range(1_000))


def throughputs(client, rnas):
    pairs = len(rnas) * (len(rnas) - 1) // 2
    for threads in (1, None):
        own, served = (
            pairs
            / min(wall(lambda e=e, t=threads: [*e.align_many(rnas, threads=t)]) for _ in "abc")
            for e in (stemloom, client)
        )
        label = f"{pairs:,} pairs of tRNAs, {'one thread' if threads else 'all cores'}"
        yield label, f"{own:,.0f} a second", f"{served:,.0f} a second ({served / own:.0%})"


def mixed_calls(address, trnas, calls, seed):
    def one_client(number):
        rng = random.Random(seed + number)
        with Client(address) as client:
            for _ in range(number, calls, CLIENTS):
                a, b, c = rng.sample(trnas, 3)
                plain = [Rna(rna.name, rna.sequence) for rna in (a, b)]
                jobs = [
                    (client.align, a, b),
                    (client.align, *plain),
                    (client.fold, plain[0]),
                    (client.match_patterns, a, b),
                    (client.align_multiple, [a, b, c]),
                ]
                call, *arguments = rng.choice(jobs)
                call(*arguments)

    with ThreadPoolExecutor(CLIENTS) as pool:
        list(pool.map(one_client, range(CLIENTS)))


def resident_bytes(pid):
    """Of a process and all below it. Linux only."""
    own = int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) * 1024
    lists = Path(f"/proc/{pid}/task").glob("*/children")
    return own + sum(resident_bytes(child) for each in lists for child in each.read_text().split())
