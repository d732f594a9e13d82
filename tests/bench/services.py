"""A server on loopback beside the library: latency, throughput, and memory under many calls."""

import random
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import stemloom
from stemloom import Client, Rna, read_rnas
from tests.bench.harness import Table, data_file, megabytes
from tests.memory import resident_bytes
from tests.support import TRNA, running_server

CLIENTS, CALLS = 64, 10_000


def tables():
    trnas = read_rnas(data_file("pairs/family-trna.dbn"))
    with running_server("all", lazy=False) as (address, server), Client(address) as client:
        server.event("serving")
        body = [
            ("two tRNAs, median", *(f"{1000 * latency(x):.2f} ms" for x in (stemloom, client))),
            *throughputs(client, trnas[:150]),
            *large_calls(client, trnas),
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


def large_calls(client, rnas):
    plain = [Rna(rna.name, rna.sequence) for rna in rnas]
    genome = data_file("long/ecoli-536.fa.gz")
    jobs = {
        f"a matrix of {len(rnas)} tRNAs": lambda engine: engine.distance_matrix(rnas),
        "`msa` of 200 plain tRNAs": lambda engine: engine.align_multiple(plain[:200]),
        f"`cluster` of {len(rnas)} plain tRNAs": lambda engine: engine.cluster_rnas(plain),
        "`scan` of a bacterial genome": lambda x: x.scan(rnas[0], stemloom.read_targets(genome)),
    }
    for label, job in jobs.items():
        own, served = (min(wall(partial(job, x)) for _ in "ab") for x in (stemloom, client))
        yield label, f"{own:.2f} s", f"{served:.2f} s ({served / own:.2f}x)"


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
