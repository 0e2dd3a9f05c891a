"""Packs a fresh clone of the last commit, and uses each package from outside the checkout."""
import os
import re
import subprocess
import sys

import pytest
from service import ROOT, Service, post

VERSION = (ROOT / "clients/python/VERSION").read_text().strip()
SOLVE = """import math, psifde
u = psifde.solve("caputo(u, 0.5) = -u", "u(0) = 1", (0, 1))
assert abs(u(1) - math.e * math.erfc(1)) < 1e-10
print(psifde.__version__, psifde.__file__)"""


def run(*command, cwd, **settings):
    done = subprocess.run(command, cwd=cwd, env={**os.environ, **settings}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def packed(tmp_path_factory):
    work = tmp_path_factory.mktemp("packed")
    run("git", "clone", "--quiet", ROOT.as_uri(), "clone", cwd=work)
    for project in ("src/PsiFde.Api", "src/PsiFde.Engine"):
        run("dotnet", "pack", project, "-o", work / "packages", "--disable-build-servers", cwd=work / "clone")
    run(
        sys.executable,
        "-m",
        "build",
        "--no-isolation",
        "--outdir",
        work / "packages",
        "clients/python",
        cwd=work / "clone",
    )
    return work / "packages"


def test_the_tool_installs_prints_its_address_and_solves(packed, tmp_path):
    run(
        "dotnet",
        "tool",
        "install",
        "PsiFde",
        "--version",
        VERSION,
        "--source",
        packed,
        "--tool-path",
        tmp_path / "bin",
        cwd=tmp_path,
    )
    with Service([str(tmp_path / "bin/psifde")], cwd=tmp_path) as tool:
        _, body = post(tool.connect(), "/v1/solve", (ROOT / "examples/solve/bratu.json").read_bytes())
        assert body.startswith(b'{"converged":true')
    assert f"PsiFde {VERSION} is listening on {tool.url}" in tool.log()


def test_a_new_console_project_runs_the_example_of_the_manual(packed, tmp_path):
    """It restores into a folder of its own, so that no earlier package of this version can stand in."""
    listing = run("dotnet", "nuget", "locals", "global-packages", "--list", cwd=tmp_path)
    downloaded = listing.split(": ", 1)[1].strip()
    project = tmp_path / "user"
    packages = str(tmp_path / "packages")
    run("dotnet", "new", "console", "--no-restore", "--no-update-check", "-o", project, cwd=tmp_path)
    run("dotnet", "add", "package", "PsiFde.Engine", "--version", VERSION, "--no-restore", cwd=project)
    run("dotnet", "restore", "--source", packed, "--source", downloaded, cwd=project, NUGET_PACKAGES=packages)
    example = re.search(r"```csharp\n(.*?)```", (ROOT / "docs/library.md").read_text(), re.S)[1]
    (project / "Program.cs").write_text(example)
    printed = run("dotnet", "run", "--no-restore", "--disable-build-servers", cwd=project, NUGET_PACKAGES=packages)
    assert printed.startswith("True 0.1705777183")
    assert (tmp_path / f"packages/psifde.engine/{VERSION}/lib/net10.0/PsiFde.Engine.xml").exists()


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_client_installs_and_solves(service, packed, tmp_path, source):
    run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "env", cwd=tmp_path)
    python = tmp_path / "env/bin/python"
    wanted = next(packed.glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}#subdirectory=clients/python"
    run(python, "-m", "pip", "install", "--no-index", "--no-build-isolation", wanted, cwd=tmp_path, PYTHONPATH="")
    assert run(python, "-c", SOLVE, cwd=tmp_path, PYTHONPATH="").startswith(f"{VERSION} {tmp_path}/env/")
