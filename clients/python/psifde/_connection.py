"""HTTP: one kept-alive session a thread, and retries while the service is busy."""
from __future__ import annotations

import functools
import json
import os
import threading
from typing import Any, Iterator, Mapping

import numpy as np
import requests
from requests.adapters import HTTPAdapter
from urllib3.util.retry import Retry

from ._errors import IncompleteSweep, PsiFdeError, ServiceUnavailable

DEFAULT_URL = "http://localhost:5080"

# The most that one read of a sweep takes. A line that arrives is still passed on at once.
_CHUNK_BYTES = 1 << 16

# The first wait after a 503 with no Retry-After, as a proxy may send. Later waits double.
_BACKOFF_SECONDS = 0.05

# Bounds the sessions that are kept open for a program that uses many addresses.
_SHARED_CONNECTIONS = 32


class Connection:
    """Where the service is. By default that is PSIFDE_URL or else localhost:5080, with the key in PSIFDE_API_KEY.

    Requests change nothing on the service, so they are safe to send again: up to `retries` times after a 503,
    waiting as Retry-After says, and once if the connection was dropped.
    """

    def __init__(
        self, url: str | None = None, api_key: str | None = None, timeout: float = 300, retries: int = 30
    ) -> None:
        self.url = (url or os.environ.get("PSIFDE_URL") or DEFAULT_URL).rstrip("/")
        self._api_key = api_key or os.environ.get("PSIFDE_API_KEY")
        self._timeout = timeout
        self._retries = retries
        self._local = threading.local()

    def __repr__(self) -> str:
        return f"Connection({self.url!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickled result keeps the address and leaves out the key."""
        return Connection, (self.url, None, self._timeout, self._retries)

    def post(self, route: str, request: Mapping[str, Any]) -> dict[str, Any]:
        reply: dict[str, Any] = self._send(route, request, stream=False).json()
        return reply

    def lines(self, route: str, request: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
        """The lines of a sweep, each as it arrives."""
        count = 0
        total = None
        with self._send(route, request, stream=True) as reply:
            try:
                for text in reply.iter_lines(chunk_size=_CHUNK_BYTES):
                    line = json.loads(text)
                    count += 1
                    total = line["total"]
                    yield line
            except (requests.RequestException, json.JSONDecodeError):
                pass  # The count below tells of it.
        if count != total:
            raise IncompleteSweep(f"The sweep was cut short after {count} of {total or 'its'} results. Run it again.")

    def _send(self, route: str, request: Mapping[str, Any], stream: bool) -> requests.Response:
        body = json.dumps(request, default=plain_json).encode()
        try:
            reply = self._session().post(f"{self.url}/v1/{route}", data=body, timeout=self._timeout, stream=stream)
        except (requests.ConnectionError, requests.Timeout) as error:
            raise ServiceUnavailable(
                f"PsiFde does not answer at {self.url}. Start it with `psifde`, or from its source with "
                "`dotnet run -c Release --project src/PsiFde.Api`. If it runs elsewhere, set PSIFDE_URL or pass url=."
            ) from error
        if reply.ok:
            return reply
        if reply.headers.get("Content-Type", "").startswith("application/problem+json"):
            raise PsiFdeError.of(reply.json())
        raise PsiFdeError(f"{self.url} answered {reply.status_code} {reply.reason}.", {"status": reply.status_code})

    def _session(self) -> requests.Session:
        # A forked process must not share its parent's socket.
        if getattr(self._local, "process", None) != os.getpid():
            self._local.session = self._new_session()
            self._local.process = os.getpid()
        session: requests.Session = self._local.session
        return session

    def _new_session(self) -> requests.Session:
        retry = Retry(
            total=None,
            connect=0,
            read=1,
            other=0,
            status=self._retries,
            status_forcelist=[503],
            allowed_methods=["POST"],
            backoff_factor=_BACKOFF_SECONDS,
            raise_on_status=False,
        )
        session = requests.Session()
        session.mount(self.url, HTTPAdapter(max_retries=retry))
        session.headers["Content-Type"] = "application/json"
        if self._api_key:
            session.headers["X-Api-Key"] = self._api_key
        return session


def connect(url: str | Connection | None) -> Connection:
    if isinstance(url, Connection):
        return url
    return _shared(url or os.environ.get("PSIFDE_URL"), os.environ.get("PSIFDE_API_KEY"))


@functools.lru_cache(maxsize=_SHARED_CONNECTIONS)
def _shared(url: str | None, api_key: str | None) -> Connection:
    return Connection(url, api_key)


def plain_json(value: Any) -> Any:
    """NumPy numbers and arrays, ranges and pandas columns, as JSON knows them."""
    plain = np.asarray(value)
    if plain.dtype.kind not in "fiuU":
        raise TypeError(
            f"PsiFde takes real numbers, arrays of them, and expressions as text, not {type(value).__name__}."
        )
    return plain.tolist()
