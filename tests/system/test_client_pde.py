"""Problems in time and space in the Python client, on the heat equation with the solution exp(-kt) sin x."""
import numpy as np
import psifde
import pytest

pytestmark = pytest.mark.usefixtures("service")
HEAT = {
    "equations": "u_t = k*u_xx",
    "conditions": ["u(x, 0) = sin(x)", "u(0, t) = 0", "u(pi, t) = 0"],
    "domain": (0, 1),
    "space": (0, np.pi),
    "outputs": {"slope": "u_x(0, t)"},
    "tolerance": 1e-7,
}


def close(found, expected):
    return np.shape(found) == np.shape(expected) and np.allclose(found, expected, atol=1e-6, rtol=0)


def test_arrays_and_a_frame():
    u = psifde.pde(**HEAT, parameters={"k": 1}, points=[1, 0.5], space_points=np.array([1, 2, 3]))
    assert u.converged and u.error_estimate < 1e-7 and "<table>" in u._repr_html_()
    assert close(u["u"], np.outer(np.exp(-u.t), np.sin(u.x))) and close(u["slope"], np.exp(-u.t))
    frame = u.to_pandas()
    assert frame.index.names == ["t", "x"] and len(frame) == 6
    assert close(frame.loc[(0.5, 3)], [np.exp(-0.5) * np.sin(3), np.exp(-0.5)])


@pytest.mark.parametrize("points, scale", [(2, "linear"), (np.geomspace(1, 1e-4, 40), "log")])
def test_a_heat_map_beside_profiles(points, scale):
    heat, profiles, output = psifde.pde(**HEAT, parameters={"k": 1}, points=points).plot()
    heat.figure.canvas.draw()
    assert heat.get_yscale() == output.get_xscale() == scale and len(profiles.lines) == 5
    x, last = profiles.lines[-1].get_data()
    assert close(last, np.exp(-1) * np.sin(x)) and profiles.lines[-1].get_label() == "t = 1"
    t, slope = output.lines[0].get_data()
    assert close(slope, np.exp(-t))


def test_a_sweep():
    scan = psifde.sweep(**HEAT, parameters={"k": [0.5, 2]}, points=3, space_points=4, progress=False)
    frame = scan.to_pandas()
    assert len(frame) == 24 and close(frame.u, np.exp(-frame.k * frame.t) * np.sin(frame.x))
    x, last = scan.plot().lines[1].get_data()
    assert close(last, np.exp(-2) * np.sin(x)) and scan.plot("slope").get_xlabel() == "t"


def test_a_fit():
    t = np.linspace(0.2, 1, 5)
    fit = psifde.fit(**HEAT, data={"t": t, "slope": np.exp(-1.5 * t)}, parameters={"k": 1}, sigma=0.01, progress=False)
    assert close(fit["k"], 1.5) and close(fit([0.1, 0.3]), np.exp([-0.15, -0.45]))
    assert isinstance(fit.experiments[0].result, psifde.PdeSolution) and len(fit.plot()) == 2
