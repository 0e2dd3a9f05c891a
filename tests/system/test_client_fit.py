"""psifde.fit, against closed forms and linear regression."""
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import psifde
import pytest
from scipy import stats
from scipy.special import erfcx
from service import ROOT

pytestmark = pytest.mark.usefixtures("service")
T = np.linspace(0.25, 4, 16)
NOISE = np.random.default_rng(1).normal(0, 1, T.size)
RELAXATION = ("caputo(u, mu) = -k*u", "u(0) = u0")
LINE = {"expression": "c + m*x", "parameters": {"c": 0, "m": 0}, "data": {"x": T, "value": 1 + 2 * T + 0.1 * NOISE}}


def relaxation(t, u0=1):
    """The solution for mu = 1/2 and k = 2."""
    return u0 * erfcx(2 * np.sqrt(t))


def test_a_line_has_the_errors_of_linear_regression(capsys):
    fit = psifde.fit(**LINE)
    line = stats.linregress(T, LINE["data"]["value"])
    reach = stats.t.ppf(0.975, T.size - 2) * line.stderr
    expected = [line.slope, line.stderr, line.slope - reach, line.slope + reach]
    assert fit.converged and np.allclose(fit.to_pandas().loc["m"], expected, rtol=1e-6)
    assert np.allclose(fit([[1.0, 2.5]]), line.intercept + line.slope * np.array([[1, 2.5]]))
    assert np.allclose(fit.experiments[0].residuals["value"], fit(T) - LINE["data"]["value"], atol=1e-9)
    assert all(f"{line.slope:.3f}" in text and "Read 16 rows" in text for text in (repr(fit), fit._repr_html_()))
    assert "Iteration" in capsys.readouterr().err
    assert pickle.loads(pickle.dumps(fit)).values == fit.values
    with pytest.raises(ValueError, match="wider domain"):
        fit(5)


def test_sigma_is_a_number_or_a_column():
    by_number = psifde.fit(**LINE, sigma=0.1, progress=False)
    by_column = psifde.fit(**{**LINE, "data": {**LINE["data"], "s": np.full(T.size, 0.1)}}, sigma="s", progress=False)
    expected = 0.1 / np.sqrt(np.sum((T - T.mean()) ** 2))
    assert [fit.parameters["m"].standard_error for fit in (by_number, by_column)] == pytest.approx([expected] * 2)


def test_experiments_share_their_parameters_and_each_has_its_model(capsys):
    tables = [pd.DataFrame({"time": T, "u": relaxation(T, u0), "w": 2 * relaxation(T, u0)}) for u0 in (1, 3)]
    fit = psifde.fit(
        *RELAXATION,
        outputs={"w": "2*u"},
        parameters={"mu": 0.7, "k": {"start": 1, "min": 0, "max": np.inf}},
        fixed={"u0": 1},
        experiments=[tables[0], {"data": tables[1], "parameters": {"u0": 3}}],
        names={"x": "time"},
        residuals="log",
        progress=False,
    )
    assert fit.values == pytest.approx({"mu": 0.5, "k": 2}, abs=1e-7) and capsys.readouterr().err == ""
    assert fit(0.1, "u") == pytest.approx(relaxation(0.1), abs=1e-6)
    assert fit(0.1, "w", experiment=1) == pytest.approx(2 * relaxation(0.1, 3), abs=1e-6)
    axes = fit.plot()
    assert [axis.get_yscale() for axis in axes] == ["log", "linear"] * 2 and len(axes[0].collections) == 2
    assert "u0 = 3" in [text.get_text() for text in axes[0].get_legend().get_texts()]


def test_parameters_that_cannot_be_told_apart_are_said_to_be_so():
    with pytest.warns(psifde.PsiFdeWarning) as caught:
        fit = psifde.fit(**{**LINE, "expression": "(c + m)*x"}, progress=False)
    assert caught[0].filename == __file__ and fit.warnings[0]["code"] == "unidentifiable"
    assert fit.parameters["c"].standard_error is None and fit.to_pandas()["low"].isna().all()
    assert fit.warnings[0]["message"] in fit.summary() and fit.plot()[-1].texts


@pytest.mark.parametrize(
    "fields, error, message",
    [
        ({"parameters": {"c": np.nan}}, psifde.BadValue, r"parameters\['c'\] is nan"),
        ({"parameters": {"c": (0, 1)}}, psifde.BadValue, "is a start, or a dict"),
        ({"sigma": np.ones(16)}, psifde.BadValue, "as a column"),
        ({"experiments": [{"data": {"x": [1], "value": []}}]}, psifde.BadValue, r"experiments\[0\]\['data'\]"),
        ({"expression": "c + m*sinn(x)"}, psifde.PsiFdeError, "^expression, column 7"),
        ({"equations": "u = c"}, TypeError, "either"),
        ({"data": None}, TypeError, "nothing to fit to"),
    ],
)
def test_a_mistake_is_named_as_the_caller_wrote_it(fields, error, message):
    with pytest.raises(error, match=message):
        psifde.fit(**{**LINE, **fields})


def test_the_examples_are_what_their_script_writes(tmp_path):
    folder = ROOT / "examples/fit"
    subprocess.run([sys.executable, shutil.copy(folder / "generate.py", tmp_path)], check=True)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        path.name: path.read_text() for path in folder.glob("*.*")
    }


def test_a_fit_that_time_left_without_results_says_why_it_has_no_curve():
    whole = psifde.fit(**LINE)
    fit = psifde.Fit(whole.request, {**whole.reply, "converged": False, "results": []}, None)
    assert "Not converged" in fit.summary()
    for use in (fit.plot, lambda: fit(1.0)):
        with pytest.raises(psifde.PsiFdeError, match="FitSeconds"):
            use()
