"""Indexed systems in the Python client."""
import numpy as np
import psifde
import pytest

pytestmark = pytest.mark.usefixtures("service")
RATES = np.array([[1.0, 2.0, 3.0], [0.5, 0.25, 4.0]])
GRID = {
    "equations": "u[i, j]' = -c*k[i + 1, j - 8]*u[i, j] for i = 0..1, j = 9..11",
    "conditions": "u[i, j](0) = 1 for i = 0..1, j = 9..11",
    "domain": (0, 1),
    "unknowns": "u[0..1, 9..11]",
}


def decays(x, c=1):
    return np.exp(-c * RATES[..., None] * np.asarray(x))


@pytest.mark.parametrize("rates", [RATES, RATES.tolist()])
def test_a_family_is_one_array(rates):
    u = psifde.solve(**GRID, parameters={"k": rates, "c": 1}, points=5)
    assert u["u"].shape == (2, 3, 5) and u.families["u"].indices == (range(0, 2), range(9, 12))
    assert np.allclose(u["u"], decays(u.x), atol=1e-9, rtol=0)
    assert np.allclose(u([0.1, 0.7], "u"), decays([0.1, 0.7]), atol=1e-9, rtol=0)
    assert np.array_equal(u["u[1,10]"], u["u"][1, 1]) and "for u[…]:" in repr(u)


def test_a_family_has_a_colour_bar_and_no_legend():
    u = psifde.solve(**GRID, parameters={"k": RATES, "c": 1}, outputs={"first": "u[0, 9]"})
    family, output = u.plot()
    assert family.get_legend() is None and family.get_ylabel() == "u[i,j]" and output.get_ylabel() == "first"
    assert len(family.lines) == 6 and len({tuple(line.get_color()) for line in family.lines}) == 2
    assert family.figure.axes[-1].get_ylabel() == "index i"
    assert len(u.plot("u[1,9]").lines) == 1


def test_a_sweep_keeps_a_fixed_list():
    scan = psifde.sweep(**GRID, parameters={"c": [1, 2]}, fixed={"k": RATES}, points=3, progress=False)
    assert np.allclose(scan[1].result["u"], decays([0, 0.5, 1], c=2), atol=1e-9, rtol=0)
    with pytest.raises(psifde.BadValue, match="fixed="):
        psifde.sweep(**GRID, parameters={"c": [1, 2], "k": RATES})
