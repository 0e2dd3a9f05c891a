"""Times a published service over HTTP. Linux only.    python3 benchmarks/over_http.py PUBLISHED_FOLDER"""
from __future__ import annotations

import itertools
import json
import os
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Callable

from service import Service, post

Request = dict[str, Any]
NUDGES = itertools.count(1)


def relaxation(rate: float = 1, mu: float = 0.5) -> Request:
    return {"domain": [0, 10], "equations": f"caputo(u, {mu}) = -{rate}*u", "conditions": "u(0) = 1"}


def brusselator(start: float, end: float = 100) -> Request:
    return {
        "variable": "t",
        "unknowns": ["x", "y"],
        "domain": [0, end],
        "conditions": [f"x(0) = {start}", "y(0) = 2.8"],
        "equations": ["caputo(x, 0.7) = 1 - 4*x + x^2*y", "caputo(y, 0.7) = 3*x - x^2*y"],
    }


def collocation(degree: int, load: float = 1, mu: float = 0.5) -> Request:
    return {
        "domain": [1, "e"],
        "psi": "log(x)",
        "equations": f"caputo(u, {mu}) = {load}*tau^5 - u^2",
        "conditions": "u(a) = 0",
        "method": {"name": "collocation", "degree": degree},
    }


# No two requests are the same.
PROBLEMS: dict[str, Callable[[float], Request]] = {
    "relaxation": lambda d: relaxation(rate=1 + d),
    "relaxation, a new order each time": lambda d: relaxation(mu=0.5 + d),
    "brusselator to 100": lambda d: brusselator(1.2 + d),
    "brusselator to 1000, tolerance 1e-9": lambda d: {**brusselator(1.2 + d, 1000), "tolerance": 1e-9},
    "bratu": lambda d: {
        "domain": [0, 1],
        "equations": f"caputo(u, 1.7) + {1 + d}*exp(u) = 0",
        "conditions": ["u(0) = 0", "u(1) = 0"],
    },
    "collocation, degree 64": lambda d: collocation(64, load=1 + d),
    "collocation, degree 512, a new order": lambda d: collocation(512, mu=0.5 + d),
}


def times(service: Service, problem: Callable[[float], Request], seconds: float) -> list[float]:
    connection = service.connect()
    measured = []
    stop = time.monotonic() + seconds
    while time.monotonic() < stop:
        body = json.dumps({**problem(1e-7 * next(NUDGES)), "include": ["values"]}).encode()
        started = time.perf_counter()
        status, reply = post(connection, "/v1/solve", body)
        measured.append(1000 * (time.perf_counter() - started))
        if status != 200 or not reply.startswith(b'{"converged":true'):
            sys.exit(f"Not solved: {reply[:200]!r}")
    return measured


def solves_a_second(command: list[str], cores: set[int]) -> float:
    """Service and clients share the cores, so that neither run has one to spare."""
    clients = 4
    os.sched_setaffinity(0, cores)
    with Service(command) as service, ThreadPoolExecutor(clients) as pool:

        def rate(seconds: float) -> float:
            runs = [pool.submit(times, service, PROBLEMS["brusselator to 100"], seconds) for _ in range(clients)]
            return sum(len(run.result()) for run in runs) / seconds

        # On one busy core the runtime is slow to optimise, so a first run is not counted.
        rate(30)
        return rate(10)


def first_answer(command: list[str]) -> float:
    with Service(command) as service:
        post(service.connect(), "/v1/solve", relaxation())
        return time.perf_counter() - service.started


def main(folder: str) -> None:
    command = ["dotnet", f"{folder}/PsiFde.Api.dll"]
    print(f"first answer after {statistics.median(first_answer(command) for _ in range(5)):.2f} s")
    with Service(command) as service:
        times(service, PROBLEMS["relaxation"], 3)
        for name, problem in PROBLEMS.items():
            if name.endswith("512, a new order"):
                print(f"peak resident memory so far: {service.megabytes('VmHWM'):.0f} MB")
            measured = times(service, problem, 4)
            print(f"{name:38} {statistics.median(measured[len(measured) // 2:]):7.2f} ms")
    one = solves_a_second(command, {0})
    two = solves_a_second(command, {0, 1})
    print(f"brusselator solves a second: {one:.0f} on one core, {two:.0f} on two, {two / one:.2f} times as many")


if __name__ == "__main__":
    main(sys.argv[1])
