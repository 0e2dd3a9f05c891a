#!/usr/bin/env python3
"""Mixes good, bad, huge and abandoned requests from many clients, against a service capped at 1.5 GB of heap.

    dotnet build -c Release && python3 scripts/load.py [seconds] [clients]

Each request has an order of its own. Afterwards every good request that was answered is sent alone to a new
service, and must get the very same numbers.
"""
from __future__ import annotations

import collections
import hashlib
import http.client
import json
import random
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from service import Service, post

SETTINGS = {"DOTNET_GCHeapHardLimit": f"{1536 << 20:x}", "PsiFde__Limits__Seconds": "3", "PsiFde__Limits__Queue": "48"}
Request = dict[str, Any]

# Of a hundred requests, how many are of each kind.
MIX = {"good": 75, "bad": 19, "huge": 2, "abandoned": 4}

# Stand-ins for a status, where there is none.
NOT_AWAITED = 0
DROPPED = -1

ALLOWED = {"good": {200, 503}, "bad": {400, 422, 503}, "huge": {200, 400, 413, 422, 503}, "abandoned": {NOT_AWAITED}}

# A peak of memory in the last fifth of the run that is this many times the earlier ones counts as a leak.
MOST_GROWTH = 1.25


class Outcome(NamedTuple):
    """A good request that was answered is kept with the digest of its numbers, to be sent again."""

    kind: str
    status: int
    request: Request | bytes | None = None
    digest: bytes = b""


def good(rng: random.Random) -> Request:
    mu = rng.uniform(0.3, 0.95)
    relaxation = {"domain": [0, 10], "equations": f"caputo(u, {mu}) = -u", "conditions": "u(0) = 1"}
    return rng.choice(
        [
            relaxation,
            {
                **relaxation,
                "equations": f"caputo(u, {mu}) = sin(x) - u^3",
                "domain": [1, 9],
                "psi": "log(x)",
                "conditions": "u(1) = 1",
            },
            {**relaxation, "method": {"name": "collocation", "degree": rng.choice([32, 128, 400])}},
            {
                "domain": [0, 1],
                "equations": f"caputo(u, {1 + mu}) + exp(u) = 0",
                "conditions": ["u(0) = 0", "u(1) = 0"],
            },
        ]
    )


def bad(rng: random.Random) -> Request | bytes:
    request = good(rng)
    choices: list[Request | bytes] = [
        {**request, "equations": "caputto(u, 0.5) = 2u"},
        {**request, "tolerence": 1},
        json.dumps(request).encode()[:-9],
        rng.randbytes(300),
        {
            **request,
            "domain": [0, 5],
            "psi": "x",
            "equations": f"caputo(u, {rng.uniform(0.3, 0.9)}) = u^2",
            "conditions": "u(0) = 1",
        },
    ]
    return rng.choice(choices)


def huge(rng: random.Random) -> Request:
    mu = rng.uniform(0.3, 0.95)
    names = [f"u{k}" for k in range(64)]
    system = {
        "domain": [0, 1],
        "unknowns": names,
        "equations": [f"caputo({u}, {mu}) = -{u}" for u in names],
        "conditions": [f"{u}(0) = 1" for u in names],
    }
    single = {"domain": [0, 1], "equations": f"caputo(u, {mu}) = -u", "conditions": "u(0) = 1"}
    return rng.choice(
        [
            {**system, "method": {"name": "collocation", "degree": 1024}},
            {**single, "points": [0.5] * 300_000},
            {**single, "points": 10**9},
            {**single, "points": 100_000},
            {**single, "method": {"name": "collocation", "degree": 1024}},
            rng.choice(
                [
                    {**system, "method": {"name": "collocation", "degree": 60}},
                    {**system, "points": 20_000},
                    endless(rng),
                ]
            ),
        ]
    )


def endless(rng: random.Random) -> Request:
    return {
        "domain": [0, 1],
        "equations": f"caputo(u, {rng.uniform(0.3, 0.95)}) = sum(k, 1, 50000, sin(k*x))",
        "conditions": "u(0) = 1",
    }


def numbers(body: bytes) -> bytes:
    """A digest of a reply without its timing, which comes last."""
    return hashlib.sha256(body[: body.rindex(b'"stats"')]).digest()


def abandon(connection: http.client.HTTPConnection, rng: random.Random) -> Outcome:
    connection.request("POST", "/v1/solve", json.dumps(endless(rng)).encode())
    time.sleep(rng.uniform(0, 0.3))
    connection.close()
    return Outcome("abandoned", NOT_AWAITED)


def send(connection: http.client.HTTPConnection, kind: str, request: Request | bytes) -> Outcome:
    try:
        status, body = post(connection, "/v1/solve", request)
    except ConnectionError:
        connection.close()
        # A body past the limit may be refused before it is all sent.
        return Outcome(kind, 413 if kind == "huge" else DROPPED)
    if status == 413:
        connection.close()
    if kind == "good" and status == 200:
        return Outcome(kind, status, request, numbers(body))
    return Outcome(kind, status)


def client(service: Service, seed: int, stop: float) -> list[Outcome]:
    rng = random.Random(seed)
    connection = service.connect()
    makers = {"good": good, "bad": bad, "huge": huge}
    outcomes = []
    while time.monotonic() < stop:
        kind = rng.choices(list(MIX), list(MIX.values()))[0]
        outcome = abandon(connection, rng) if kind == "abandoned" else send(connection, kind, makers[kind](rng))
        outcomes.append(outcome)
        if outcome.status == 503:
            time.sleep(1)
    return outcomes


def count_changed(outcomes: list[Outcome]) -> int:
    """How many of the answers differ from that to the same request alone."""
    changed = 0
    with Service(settings=SETTINGS) as alone:
        connection = alone.connect()
        for outcome in outcomes:
            if outcome.request:
                _, body = post(connection, "/v1/solve", outcome.request)
                changed += numbers(body) != outcome.digest
    return changed


def main(seconds: float = 300, clients: float = 64) -> int:
    memory = []
    health = []
    with Service(settings=SETTINGS) as service, ThreadPoolExecutor(int(clients)) as pool:
        stop = time.monotonic() + seconds
        probe = service.connect()
        futures = [pool.submit(client, service, seed, stop) for seed in range(int(clients))]
        while time.monotonic() < stop:
            time.sleep(0.25)
            started = time.perf_counter()
            probe.request("GET", "/health")
            probe.getresponse().read()
            health.append(1000 * (time.perf_counter() - started))
            memory.append(service.megabytes())
        outcomes = [outcome for future in futures for outcome in future.result()]
        defects = service.log().count('"@l":"Error"')

    changed = count_changed(outcomes)
    counts = collections.Counter((outcome.kind, outcome.status) for outcome in outcomes)
    unexpected = sum(outcome.status not in ALLOWED[outcome.kind] for outcome in outcomes)
    fifths = [max(memory[k * len(memory) // 5 : (k + 1) * len(memory) // 5]) for k in range(5)]
    for (kind, status), count in sorted(counts.items()):
        print(f"{kind:10} {status or '':>3} {count:7}")
    print(
        f"good answers that differ from the same request alone: {changed}; "
        f"unexpected replies: {unexpected}; errors logged: {defects}"
    )
    print("peak resident MB in each fifth of the run:", *(f"{peak:.0f}" for peak in fifths))
    print(f"/health: median {statistics.median(health):.1f} ms, slowest {max(health):.0f} ms")
    leaks = fifths[-1] > MOST_GROWTH * max(fifths[:-1])
    return 1 if changed or unexpected or defects or leaks else 0


if __name__ == "__main__":
    sys.exit(main(*map(float, sys.argv[1:])))
