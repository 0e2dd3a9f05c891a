"""Runs the notebooks, and every request that the README and the manual show."""
import json
import re
import subprocess
import sys

import pytest
from service import ROOT, post

PAGES = [
    ROOT / "README.md",
    ROOT / "examples/README.md",
    ROOT / "clients/python/README.md",
    *sorted(ROOT.glob("docs/*.md")),
]


def blocks(language):
    found = []
    for page in PAGES:
        for info, text in re.findall(r"^```(.+)\n((?s:.*?))^```$", page.read_text(), re.M):
            found.append(pytest.param(info, text, id=f"{page.relative_to(ROOT)}-{len(found)}"))
    return [block for block in found if block.values[0].split()[0] == language]


@pytest.mark.parametrize("info, text", blocks("json"))
def test_json_request(service, info, text):
    """A request is fenced as `json POST ROUTE [STATUS]`, and a reply as `json reply`."""
    if info == "json reply":
        assert json.loads(text)
        return
    _, _, route, *status = info.split()
    code, body = post(service.connect(), route, text.encode())
    assert code == int((status or [200])[0]), body
    assert b'"converged":false' not in body and b'"problem"' not in body


@pytest.mark.parametrize("info, text", [block for block in blocks("sh") if "/v1/" in block.values[1]])
def test_curl_request(service, tmp_path, info, text):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    commands = text.replace("localhost:5080", f"127.0.0.1:{service.port}")
    script = 'curl() { command curl -sS --fail-with-body "$@"; }\n' + commands
    printed = subprocess.run(["bash", "-ec", script], cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    assert '"converged":true' in printed and '"converged":false' not in printed


@pytest.mark.parametrize("info, text", blocks("python"))
def test_python_example(service, tmp_path, info, text):
    strict = "import psifde, warnings; warnings.simplefilter('error', psifde.PsiFdeWarning)\n"
    subprocess.run([sys.executable, "-c", strict + text], cwd=tmp_path, check=True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    prose = re.sub(r"```(?s:.*?)```|`.*?`", "", page.read_text())
    links = re.findall(r"\]\((?!http|#)([^)#]+)", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("name, plots", [("tour", 7), ("fit", 3)])
def test_notebook(service, tmp_path, monkeypatch, name, plots):
    monkeypatch.delenv("MPLBACKEND")
    notebook = tmp_path / f"{name}.ipynb"
    execute = [sys.executable, "-m", "nbconvert", "--to=notebook", "--execute"]
    subprocess.run([*execute, ROOT / "examples" / notebook.name, f"--output-dir={tmp_path}"], check=True)
    assert notebook.read_text().count('"image/png"') == plots
