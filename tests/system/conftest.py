"""These tests run the built service as a real process. Build it first, with `dotnet build -c Release`."""
import os

import pytest
from service import ROOT, Service

os.environ["MPLBACKEND"] = "Agg"


@pytest.fixture(scope="session")
def service():
    with Service() as running:
        os.environ.update(PSIFDE_URL=running.url, PYTHONPATH=str(ROOT / "clients/python"))
        yield running
