"""Starts the built service as a process of its own, on a free loopback port."""
from __future__ import annotations

import http.client
import json
import os
import socket
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, Mapping, Sequence

ROOT = Path(__file__).resolve().parent.parent
BUILT = ["dotnet", str(ROOT / "artifacts/bin/PsiFde.Api/release/PsiFde.Api.dll")]


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def post(connection: http.client.HTTPConnection, route: str, request: Any) -> tuple[int, bytes]:
    connection.request("POST", route, request if isinstance(request, bytes) else json.dumps(request).encode())
    reply = connection.getresponse()
    return reply.status, reply.read()


class Service:
    """Use it in a with block. `settings` are environment variables, such as PsiFde__Limits__Queue."""

    def __init__(
        self, command: Sequence[str] = BUILT, settings: Mapping[str, str] | None = None, cwd: Path | None = None
    ) -> None:
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self._log = tempfile.NamedTemporaryFile()
        self.started = time.perf_counter()
        self.process = subprocess.Popen(
            [*command, "--urls", self.url],
            env={**os.environ, **(settings or {})},
            cwd=cwd,
            stdout=self._log,
            stderr=subprocess.STDOUT,
        )

    def __enter__(self) -> Service:
        while self.process.poll() is None and time.perf_counter() - self.started < 60:
            try:
                socket.create_connection(("127.0.0.1", self.port)).close()
                return self
            except ConnectionError:
                time.sleep(0.005)
        self.process.kill()
        raise RuntimeError(f"The service did not start:\n{self.log()}")

    def __exit__(self, *_: object) -> None:
        self.process.terminate()
        try:
            self.process.wait(20)
        finally:
            self.process.kill()

    def connect(self) -> http.client.HTTPConnection:
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)

    def log(self) -> str:
        return Path(self._log.name).read_text()

    def megabytes(self, field: str = "VmRSS") -> float:
        """Resident memory, or with VmHWM its peak. Linux only."""
        lines = Path(f"/proc/{self.process.pid}/status").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024
