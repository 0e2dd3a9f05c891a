"""What only a real process shows: signals, the log, the command line and export."""
import http.server
import json
import subprocess
import threading
import time

import psifde
from service import BUILT, ROOT, Service, post

ENDLESS = {"domain": [0, 1], "equations": "u' = sum(k, 1, 20000, ml(0.5, -k*x))", "conditions": "u(0) = 0"}


def test_on_sigterm_a_running_request_finishes_and_then_the_process_exits():
    sweep = {
        "problem": {**ENDLESS, "equations": "u' = sum(k, 1, n, ml(0.5, -k*x))"},
        "parameters": {"n": [1, 20000, 20000, 20000, 2]},
    }
    with Service(settings={"PsiFde__Limits__Seconds": "1"}) as service:
        connection = service.connect()
        connection.request("POST", "/v1/sweep", json.dumps(sweep))
        reply = connection.getresponse()
        reply.readline()
        service.process.terminate()
        assert [json.loads(line)["index"] for line in reply] == [1, 2, 3, 4]
        assert service.process.wait(20) == 0


def test_a_client_that_leaves_frees_its_core():
    with Service(settings={"PsiFde__Limits__Solves": "1", "PsiFde__Limits__Seconds": "3600"}) as service:
        connection = service.connect()
        connection.request("POST", "/v1/solve", json.dumps(ENDLESS))
        time.sleep(1)
        connection.close()
        assert psifde.solve("u' = u", "u(0) = 1", (0, 1), url=psifde.Connection(service.url, timeout=20)).converged
    lines = [json.loads(line) for line in service.log().splitlines()]
    assert [line["Outcome"] for line in lines if "Outcome" in line] == ["abandoned", "converged"]


def test_a_body_of_unknown_length_is_cut_off_at_the_limit(service):
    connection = service.connect()
    connection.request("POST", "/v1/solve", (b" " * 65536 for _ in range(513)), encode_chunked=True)
    assert json.load(connection.getresponse())["code"] == "too-large"


def test_one_version_and_a_plain_message_for_a_wrong_setting_or_a_taken_port(service):
    connection = service.connect()
    connection.request("GET", "/health")
    assert json.load(connection.getresponse())["version"] == (ROOT / "clients/python/VERSION").read_text().strip()
    assert subprocess.run([*BUILT, "--health", service.url]).returncode == 0
    cases = [(["--PsiFde:Limits:Seconds", "0"], "PsiFde:Limits:Seconds"), ([], "Choose another address")]
    for arguments, words in cases:
        failed = subprocess.run([*BUILT, "--urls", service.url, *arguments], capture_output=True, text=True, timeout=30)
        assert failed.returncode == 2 and words in failed.stderr and "   at " not in failed.stdout + failed.stderr


def test_it_warns_when_it_listens_beyond_loopback_with_no_key():
    """In a network namespace of its own, where every address is still out of anyone's reach."""
    for key, warned in [("", True), ("secret", False)]:
        command = [
            "unshare",
            "--map-root-user",
            "--net",
            *BUILT,
            "--urls",
            "http://0.0.0.0:5080",
            f"--PsiFde:ApiKeys={key}",
        ]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            assert "is listening on" in process.stdout.readline()
            process.terminate()
            assert ("no API key" in process.stdout.read()) == warned


def test_telemetry_is_exported_only_when_the_standard_settings_ask():
    received = {}

    class Collector(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            received[self.path] = received.get(self.path, b"") + self.rfile.read(int(self.headers["Content-Length"]))
            self.send_response(200)
            self.end_headers()

    def run(**settings):
        with Service(
            settings={
                "OTEL_EXPORTER_OTLP_PROTOCOL": "http/protobuf",
                "OTEL_EXPORTER_OTLP_ENDPOINT": endpoint,
                "OTEL_METRIC_EXPORT_INTERVAL": "100",
                **settings,
            }
        ) as service:
            post(service.connect(), "/v1/solve", (ROOT / "examples/solve/bratu.json").read_bytes())
            time.sleep(1)

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Collector) as collector:
        threading.Thread(target=collector.serve_forever, daemon=True).start()
        endpoint = f"http://127.0.0.1:{collector.server_port}"
        run(OTEL_SDK_DISABLED="true")
        assert received == {}
        run()
        collector.shutdown()
    assert b"multi-domain" in received["/v1/traces"]
    metrics = (b"psifde.solves", b"psifde.solve.duration", b"psifde.queue.length", b"psifde.cache.hits")
    assert all(name in received["/v1/metrics"] for name in metrics)
