"""HTTP: one kept-alive session a thread, and retries while the service is busy."""
from __future__ import annotations

import contextlib
import functools
import json
import os
import threading
from typing import Any, Generator, Iterable, Iterator, Mapping

import requests
from requests.adapters import HTTPAdapter
from urllib3.util.retry import Retry

from ._errors import IncompleteSweep, PsiFdeError, ServiceUnavailable
from ._plain import plain

DEFAULT_URL = "http://localhost:5080"

# The most that one read of a stream takes. A line that arrives is still passed on at once.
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
        self,
        url: str | None = None,
        api_key: str | None = None,
        timeout: float = 300,
        retries: int = 30,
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
        for line in self.stream(route, request):
            count += 1
            total = line["total"]
            yield line
        if count != total:
            raise IncompleteSweep(f"The sweep was cut short after {count} of {total or 'its'} results. Run it again.")

    def stream(self, route: str, request: Mapping[str, Any]) -> Generator[dict[str, Any], None, None]:
        """The lines of a reply, each as it arrives. Only their content tells whether the last is missing."""
        with self._send(route, request, stream=True) as reply:
            with contextlib.suppress(requests.RequestException, json.JSONDecodeError):
                for text in _split_lines(reply.iter_content(_CHUNK_BYTES)):
                    yield json.loads(text)

    def _send(self, route: str, request: Mapping[str, Any], stream: bool) -> requests.Response:
        headers = {"Accept": "application/x-ndjson"} if stream else None
        body = json.dumps(request, default=_as_list, separators=(",", ":")).encode()
        try:
            reply = self._session().post(
                f"{self.url}/v1/{route}",
                data=body,
                headers=headers,
                timeout=self._timeout,
                stream=stream,
            )
        except (requests.ConnectionError, requests.Timeout) as error:
            raise ServiceUnavailable(
                f"PsiFde does not answer at {self.url}. Start it with `psifde`, or from its source with "
                "`dotnet run -c Release --project src/PsiFde.Api`. If it runs elsewhere, set PSIFDE_URL or pass url=."
            ) from error
        if reply.ok:
            return reply
        if reply.headers.get("Content-Type", "").startswith("application/problem+json"):
            raise PsiFdeError.of(reply.json())
        raise PsiFdeError(
            f"{self.url} answered {reply.status_code} {reply.reason}.",
            {"status": reply.status_code},
        )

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


def _split_lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Requests' own iter_lines copies an unfinished line again for each chunk, and a fit's last line can be long."""
    unfinished: list[bytes] = []
    for chunk in chunks:
        *ends, rest = chunk.split(b"\n")
        for end in ends:
            yield b"".join([*unfinished, end])
            unfinished = []
        unfinished.append(rest)


def _as_list(array: Any) -> Any:
    return plain(array, "The request")
