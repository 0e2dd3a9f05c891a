import http.server
import json
import pickle
import threading
import time

import numpy as np
import psifde
import pytest
from scipy.special import erfcx, gamma
from service import Service, free_port

pytestmark = pytest.mark.usefixtures("service")
RELAXATION = ("caputo(u, 0.5) = -u", "u(a) = 1", (0, 10))
ORDERS = ("caputo(u, mu) = -k*u", "u(0) = 1", (0, 1))


@pytest.fixture
def fake():
    """A server that gives the scripted replies in turn, and notes when and from which port it was asked."""
    replies, calls = [], []

    class Handler(http.server.BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            calls.append((time.monotonic(), self.client_address[1]))
            status, headers, body = replies.pop(0)
            self.send_response(status)
            for name, value in {"Content-Length": len(body), **headers}.items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body)
            self.close_connection = "Content-Length" in headers

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", replies, calls
        server.shutdown()


def test_a_solution_has_arrays_an_estimate_and_scipys_names():
    u = psifde.solve("caputo(u, 0.5) = -u", conditions="u(0) = 1", domain=(0, 10))
    assert u.success and u.y.shape == (1, 101) and np.array_equal(u.t, np.linspace(0, 10, 101).round(12))
    assert np.abs(u["u"] - erfcx(np.sqrt(u.x))).max() <= u.error_estimate <= 1e-10
    assert list(u.to_pandas().columns) == ["u"] and u.to_pandas().index.name == "x"
    assert np.array_equal(pickle.loads(pickle.dumps(u))["u"], u["u"])


def test_numpy_numbers_and_arrays_go_in():
    u = psifde.solve(
        "caputo(u, mu) = -k*u",
        ["u(0) = 1"],
        np.array([0, 4]),
        parameters={"mu": np.float32(0.5), "k": np.int64(2)},
        points=np.array([4.0, 1.0]),
        tolerance=np.float64(1e-9),
        absolute_tolerance=np.array(0.0),
    )
    assert np.allclose(u["u"], erfcx([4, 2]), atol=1e-9, rtol=0)
    with pytest.raises(TypeError, match="real numbers"):
        psifde.solve(*RELAXATION, parameters={"k": 1j})


@pytest.mark.parametrize(
    "fields, tau",
    [
        ({}, lambda x: x - 1),
        ({"include": "values"}, lambda x: x - 1),
        (
            {"psi": "log(k*x)", "parameters": {"k": 2, "tau": 7}, "definitions": {"decay": "-u", "twice": "2*decay"}},
            np.log,
        ),
        ({"equations": "caputo_right(u, 0.5) = -u", "conditions": "u(b) = 1", "psi": "x^2"}, lambda x: 25 - x * x),
    ],
)
def test_a_solution_can_be_called_anywhere(fields, tau):
    u = psifde.solve(**{"equations": RELAXATION[0], "conditions": RELAXATION[1], "domain": (1, 5), **fields})
    x = np.array([[5, 1, 1.0001], [4.9, np.e, 2]])
    assert np.abs(u(x) - erfcx(np.sqrt(tau(x)))).max() < 1e-10
    assert np.ndim(u(2.0)) == 0
    with pytest.raises((ValueError, psifde.PsiFdeError), match="domain|known on"):
        u(6)


def test_a_single_domain_expansion_and_a_system_can_be_called():
    pair = psifde.solve(
        ["u' = v", "v' = -u"],
        ["u(0) = 0", "v(0) = 1"],
        (0, "pi"),
        unknowns=["u", "v"],
        method="collocation",
        degree=24,
        alpha=0.5,
    )
    assert np.allclose(pair([0, 1]), [np.sin([0, 1]), np.cos([0, 1])], atol=1e-12, rtol=0)
    assert pair(1, "v") == pytest.approx(np.cos(1), abs=1e-12)


def test_plots_and_tables_keep_small_unknowns_readable_and_text_as_text():
    u = psifde.solve(*RELAXATION, outputs={"<b>$\\tiny$": "1e-9*u"})
    top, bottom = u.plot()
    bottom.figure.canvas.draw()
    assert (top.get_ylabel(), bottom.get_xlabel()) == ("u", "x") and len(top.lines[0].get_xdata()) > 400
    assert "<b>$" not in u._repr_html_() and "&lt;b&gt;" in u._repr_html_() and "converged" in repr(u)


def test_it_warns_when_a_result_did_not_converge():
    with pytest.warns(psifde.ConvergenceWarning, match="Degree 4") as caught:
        u = psifde.solve(*RELAXATION, method="collocation", degree=4)
    assert not u.converged and caught[0].filename == __file__ and u.plot().get_title() == "Not converged"


def test_errors_carry_the_services_own_message():
    with pytest.raises(psifde.PsiFdeError, match=r"equations\[0\], column 1: .*Did you mean 'caputo'"):
        psifde.solve("caputto(u, 0.5) = -u", "u(0) = 1", (0, 1))
    with pytest.raises(psifde.PsiFdeError, match="blows up") as error:
        psifde.solve("u' = u^2", "u(0) = 1", (0, 2))
    assert (error.value.code, error.value.at) == ("blow-up", pytest.approx(1))
    with pytest.raises(psifde.ServiceUnavailable, match="Start it with `psifde`"):
        psifde.solve(*RELAXATION, url=f"http://127.0.0.1:{free_port()}")


def test_evaluate_and_matrix():
    half = psifde.evaluate("caputo(x^2, 0.5)", (0, 2), points=np.array([0.5, 2]))
    assert np.allclose(half, 2 * half.x**1.5 / gamma(2.5), rtol=1e-13) and half.to_pandas().shape == (2, 1)
    grid = psifde.matrix("caputo", np.float64(0.5), np.int32(6), (0, 2))
    assert np.allclose(grid.matrix @ grid.nodes**2, 2 * grid.nodes**1.5 / gamma(2.5), atol=1e-13)
    assert grid.weights.sum() == pytest.approx(2)


def test_a_sweep_shows_progress_and_keeps_failures(capsys):
    with pytest.warns(psifde.ConvergenceWarning, match="1 of 3"):
        scan = psifde.sweep(*ORDERS, parameters={"mu": np.array([0.5, 1.5, 1]), "k": 2})
    assert [item.status for item in scan] == ["converged", "invalid", "converged"]
    assert "3/3" in capsys.readouterr().err
    assert scan[2].result(1) == pytest.approx(np.exp(-2), abs=1e-10)
    assert len(scan.to_pandas()) == 203 and len(scan.plot().lines) == 2 and "invalid" in scan._repr_html_()


def test_a_sweep_spread_over_replicas_is_the_same_sweep(service):
    def run(workers):
        scan = psifde.sweep(
            *ORDERS,
            parameters={"k": [1, 2], "mu": np.linspace(0.2, 1, 5)},
            degrees=[6, 9],
            workers=workers,
            progress=False,
        )
        return [(item.parameters, item.degree, item.result["u"].tolist()) for item in scan]

    with Service(settings={"PsiFde__ApiKeys": "key"}) as other:
        assert run([service.url, psifde.Connection(other.url, "key")]) == run(3) == run(1)
    assert "POST /v1/sweep 200" in other.log()


def test_it_keeps_its_connection_and_waits_as_retry_after_says(fake):
    url, replies, calls = fake
    answer = json.dumps({"x": [0], "values": [1], "errorEstimate": 0, "converged": True, "warnings": []}).encode()
    replies += [(503, {"Retry-After": 1}, b"{}"), (200, {}, answer), (200, {}, answer)]
    assert [psifde.evaluate("1", (0, 1), url=url).values[0] for _ in range(2)] == [1, 1]
    assert calls[1][0] - calls[0][0] >= 1 and len({port for _, port in calls}) == 1


@pytest.mark.parametrize("headers, tail", [({}, b""), ({}, b'{"index": 1, "to'), ({"Content-Length": 9999}, b"")])
def test_it_notices_a_stream_that_was_cut_short(fake, headers, tail):
    url, replies, _ = fake
    line = {"index": 0, "total": 2, "parameters": {"mu": 0.5}, "degree": None, "problem": {"detail": "none"}}
    replies.append((200, headers, json.dumps(line).encode() + b"\n" + tail))
    with pytest.raises(psifde.IncompleteSweep, match="cut short"):
        psifde.sweep(*ORDERS, parameters={"mu": [0.5, 0.6]}, url=url)
