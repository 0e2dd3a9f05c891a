"""Two replicas behind real nginx, with the configuration from docker/."""
import http.client
import json
import math
import shutil
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from service import ROOT, Service, free_port, post


@pytest.fixture
def cluster(tmp_path):
    port = free_port()
    with Service() as first, Service() as second:
        site = (ROOT / "docker/nginx.conf").read_text()
        for name, local in [
            ("psifde-1:8080", f"127.0.0.1:{first.port}"),
            ("psifde-2:8080", f"127.0.0.1:{second.port}"),
            ("listen 8080", f"listen 127.0.0.1:{port}"),
        ]:
            assert name in site
            site = site.replace(name, local)
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        folders = "".join(f"{kind}_temp_path {tmp_path}/{kind};" for kind in kinds)
        configuration = f"daemon off; pid nginx.pid; events {{}} http {{ access_log off; {folders}\n{site}}}"
        (tmp_path / "nginx.conf").write_text(configuration)
        command = [shutil.which("nginx") or "/usr/sbin/nginx", "-p", tmp_path, "-c", "nginx.conf", "-e", "error.log"]
        with subprocess.Popen(command) as nginx:
            try:
                while nginx.poll() is None and socket.socket().connect_ex(("127.0.0.1", port)):
                    time.sleep(0.02)
                yield lambda: http.client.HTTPConnection("127.0.0.1", port, timeout=20), first, second
            finally:
                nginx.terminate()


def test_every_solve_gets_its_answer_when_a_replica_is_killed(cluster):
    connect, doomed, survivor = cluster

    def solve(k):
        if k == 1000:
            doomed.process.kill()
        rate = 0.5 + k / 1000
        problem = {"domain": [0, 1], "equations": f"caputo(u, 0.5) = -{rate}*u", "conditions": "u(0) = 1"}
        status, body = post(connect(), "/v1/solve", problem)
        assert status == 200
        return abs(json.loads(body)["solution"]["u"]["values"][-1] - math.exp(rate * rate) * math.erfc(rate))

    with ThreadPoolExecutor(16) as pool:
        assert max(pool.map(solve, range(2000))) < 1e-10
    assert doomed.log().count(" 200 converged") > 100 and survivor.log().count(" 200 converged") > 1000


def test_a_sweep_passes_through_unbuffered_and_swagger_counts_as_the_same_origin(cluster):
    """The second combination outlasts the client's patience, so the first line must come on its own."""
    connection = cluster[0]()
    problem = {"domain": [0, 1], "equations": "u' = sum(k, 1, n, ml(0.5, -k*x))", "conditions": "u(0) = 0", "points": 2}
    connection.request(
        "POST",
        "/v1/sweep",
        json.dumps({"problem": problem, "parameters": {"n": [1, 20000]}}),
        {"Origin": f"http://127.0.0.1:{connection.port}"},
    )
    assert json.loads(connection.getresponse().readline())["result"]["converged"]
    connection.close()
