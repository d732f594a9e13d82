"""A server on loopback beside the library: latency, throughput, and memory under many calls."""

import random
import statistics
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from functools import partial

import stemloom
from stemloom import Client, Rna, read_rnas
from tests.bench.harness import Table, data_file, megabytes
from tests.memory import resident_bytes
from tests.support import TRNA, free_port, running_server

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
    yield rolling_update(trnas)


def rolling_update(trnas):
    """Two replicas are replaced in turn, with no time to drain, for as long as the jobs run."""
    addresses, servers = [f"127.0.0.1:{free_port()}" for _ in "ab"], []
    both, genome = ",".join(addresses), data_file("long/ecoli-536.fa.gz")

    def start(address):
        flags = "--listen", address, "--threads", 2, "--drain-timeout", 0
        servers.append(stack.enter_context(running_server("all", *flags, lazy=False))[1])
        servers[-1].event("serving")

    def matrix(engine):
        return list(engine.distance_runs(trnas))

    def scan(engine):
        return engine.scan(trnas[0], stemloom.read_targets(genome))

    with ExitStack() as stack, Client(both) as client, ThreadPoolExecutor(3) as pool:
        for address in addresses:
            start(address)
        mixed = pool.submit(mixed_calls, both, trnas, CALLS, 0)
        large = {job: pool.submit(job, client) for job in (matrix, scan)}
        while wait([mixed, *large.values()], 3).not_done:
            servers[-2].terminate()
            servers[-2].wait()
            start(addresses[len(servers) % 2])
        wrong = mixed.result() + sum(
            found.result() != job(stemloom) for job, found in large.items()
        )
    calls = [each for server in servers for each in server.events if each.get("event") == "call"]
    again = sum(each["status"] != "OK" for each in calls)
    body = [
        ("replicas replaced", str(len(servers) - 2)),
        ("calls", f"{len(calls):,}"),
        ("cut off and made again", f"{again:,} ({again / len(calls):.1%})"),
        ("failed or wrong", str(wrong)),
    ]
    title = "Services: a rolling update under mixed calls, a matrix and a scan"
    return Table(title, ("", "count"), body, [f"{title}: wrong results"] * bool(wrong))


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
    """Returns how many results differ from the library's."""

    def one_client(number):
        rng, wrong = random.Random(seed + number), 0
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
                own = getattr(stemloom, call.__name__)(*arguments)
                wrong += repr(call(*arguments)) != repr(own)
        return wrong

    with ThreadPoolExecutor(CLIENTS) as pool:
        return sum(pool.map(one_client, range(CLIENTS)))
