"""Tables, and values that no request can carry, in the Python client."""
import io

import numpy as np
import pandas as pd
import psifde
import pytest
from scipy.special import gamma

pytestmark = pytest.mark.usefixtures("service")
T = np.linspace(1, 3, 9)
DECAY = ("u' = -k*u", "u(0) = 1", (0, 1))


@pytest.mark.parametrize(
    "data",
    [
        {"x": T, "f": 2 * T},
        {"x": list(T), "f": [2, None, np.nan, *(2 * T[3:])], "note": ["text"] * 9, "peak": [np.inf] * 9},
        {"x": T, "f": np.ma.masked_equal(np.where(T == 2, -99, 2 * T), -99)},
        pd.DataFrame({"x": T, "f": 2 * T, "day": pd.date_range("2020-01-01", periods=9)}),
        pd.DataFrame({"x": T, "f": pd.array([2, pd.NA, *(2 * T[2:])], dtype="Float64")}).set_index("x"),
        pd.Series(2 * T, pd.Index(T, name="x"), name="f"),
        np.rec.fromarrays([T, 2 * T], names="x,f"),
        "x,f\n1,2\n3,6\n",
        io.BytesIO(b"x,f\n1,2\n3,6\n"),
    ],
)
def test_the_half_derivative_of_samples(data):
    half = psifde.evaluate("caputo(f, 0.5)", data=data)
    assert np.allclose(half, 2 * np.sqrt(half.x - 1) / gamma(1.5), atol=1e-10, rtol=0)
    assert half.data.domain == (1, 3) and "f (input" in repr(half)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_a_file_in_any_encoding(tmp_path, encoding):
    path = tmp_path / "oven.csv"
    path.write_bytes("Oven 3\r\nTime;T (°C)\r\n0;1,5\r\n1;2,5\r\n2;2,5\r\n\x1a\0\0".encode(encoding))
    for data in (path, str(path)):
        heat = psifde.evaluate("integral(T, 1)", data=data, names={"x": 1, "T": "T (°C)"}, interpolation="step")
        assert np.allclose(heat, [0, 1.5, 4]) and heat.data.skipped == [1]
        assert "T from 'T (°C)'" in repr(heat) and "Skipped line(s) 1" in repr(heat)


@pytest.mark.parametrize("fields, equation", [({}, "u' = f"), ({"psi": "x^2"}, "2*x*delta(u) = f")])
def test_a_solution_on_a_tables_domain_is_a_function_and_shows_its_observations(fields, equation):
    u = psifde.solve(equation, "u(1) = 1", data={"x": T, "f": 2 * T, "u": T**2 + 0.1}, **fields)
    assert np.array_equal(u.x, T) and u(2.1) == pytest.approx(2.1**2, abs=1e-9)
    assert np.array_equal(u.plot().lines[1].get_ydata(), T**2 + 0.1)
    assert "u (observation)" in u._repr_html_()


def test_a_sweep_takes_a_table():
    data = {"x": T, "f": 2 * T, "u": T**2}
    scan = psifde.sweep("u' = k*f", "u(1) = k", data=data, parameters={"k": [1, 2]}, progress=False)
    assert scan[1].result(2.1) == pytest.approx(2 * 2.1**2, abs=1e-9)
    assert len(scan.plot().lines) == 3 and "Read 9 rows" in scan._repr_html_()


@pytest.mark.parametrize(
    "fields, error, message",
    [
        ({"parameters": {"k": np.nan}}, psifde.BadValue, r"parameters\['k'\] is nan"),
        ({"points": np.array([0, np.inf])}, psifde.BadValue, r"points\[1\] is inf"),
        ({"tolerance": np.float32("nan")}, psifde.BadValue, "tolerance is nan"),
        ({"parameters": {"k": object()}}, TypeError, r"parameters\['k'\].*not object"),
        ({"parameters": {1: 1}}, TypeError, "keys of parameters"),
        ({"definitions": {"k": np.sin}}, TypeError, r"definitions\['k'\] is a Python function"),
        ({"data": {"x": [0, 1], "k": [1]}}, psifde.BadValue, "'x' has 2, 'k' has 1"),
        ({"data": {"x": [0, 1], "k": 1}}, psifde.BadValue, r"data\['k'\] is a single int"),
        ({"data": {"x": [0, 1], "k": np.ones((2, 2))}}, psifde.BadValue, r"data\['k'\] has the shape \(2, 2\)"),
        ({"data": {"x": [0, 1], "k": [1, "high"]}}, psifde.PsiFdeError, "high"),
        ({"data": {"x": [0, 1], "k": [1, np.inf]}}, psifde.PsiFdeError, "inf"),
        ({"data": pd.DataFrame([[0, 1]], columns=["k", "k"])}, psifde.BadValue, "two columns named 'k'"),
        ({"data": np.ones((2, 2))}, TypeError, "Name its columns"),
        ({"data": [1, 2]}, TypeError, "not list"),
        ({"data": io.BytesIO(b"PK\x03\x04")}, psifde.BadValue, "workbook"),
        ({"data": "no-such-file.csv"}, FileNotFoundError, "no-such-file"),
        ({"names": {"k": 2}}, psifde.BadValue, "Give it as data="),
    ],
)
def test_a_bad_value_is_named_as_the_caller_wrote_it(fields, error, message):
    with pytest.raises(error, match=message) as caught:
        psifde.solve(*DECAY, **fields)
    assert "JSON" not in str(caught.value)
