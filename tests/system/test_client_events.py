"""Events, and warnings on converged answers, in the Python client."""
import numpy as np
import psifde
import pytest

pytestmark = pytest.mark.usefixtures("service")
DECAY = ("u' = -u", "u(a) = 1", (0, 4))
HALF = {"when": "u < 0.5", "stop": True}


def caption(axis):
    axis.figure.canvas.draw()
    return " ".join(word for text in axis.texts for word in text.get_text().split())


def test_events_come_back_typed_and_under_scipys_names():
    events = [psifde.Event(when="u > 9"), psifde.Event(when="u < 0.5", set={"u": np.float64(1)})]
    u = psifde.solve(*DECAY, events=events)
    assert [event.index for event in u.events] == [1] * 5 and u.stopped_at is None
    assert u.events[0].values == {"u": pytest.approx(0.5)} and u.events[0].error_estimate < 1e-8
    assert u.t_events[0].size == 0 and np.allclose(u.t_events[1], np.log(2) * np.arange(1, 6), atol=1e-9, rtol=0)
    assert [rows.shape for rows in u.y_events] == [(0, 1), (5, 1)]
    assert u(1.0) == pytest.approx(2 * np.exp(-1), abs=1e-9)
    assert np.array_equal(u.plot().lines[1].get_xdata(), u.t_events[1])


@pytest.mark.parametrize(
    "fields, stop", [({}, np.log(2)), ({"psi": "x^2", "equations": "delta(u) = -u"}, np.log(2) ** 0.5)]
)
def test_a_solution_is_not_evaluated_beyond_its_stop(fields, stop):
    u = psifde.solve(**{"equations": DECAY[0], "conditions": DECAY[1], "domain": DECAY[2], **fields}, events=HALF)
    assert u.stopped_at == pytest.approx(stop, abs=1e-9) and u.x[-1] < stop and "stopped at" in repr(u)
    assert u(u.stopped_at) == pytest.approx(0.5, abs=1e-9)
    assert u.curves()[0][-1] == pytest.approx(stop, abs=1e-9)
    with pytest.raises(ValueError, match="stopped the solution at"):
        u([0.1, stop + 1e-6])


def test_a_stop_may_leave_no_points():
    u = psifde.solve(*DECAY, events=HALF, points=[3.0], outputs={"twice": "2*u"})
    assert u.converged and u.y.shape == (1, 0) and u.to_pandas().empty and "stopped at" in u._repr_html_()
    assert u(0.5) == pytest.approx(np.exp(-0.5), abs=1e-9) and u.plot().lines

    event = {"when": "u < level", "stop": True}
    scan = psifde.sweep(*DECAY, events=event, points=[1.0, 2.0], parameters={"level": [0.5, 0.01]}, progress=False)
    assert list(scan.to_pandas()["level"]) == [0.5, 0.01, 0.01] and len(scan.plot().lines) == 3


def test_a_warning_on_a_converged_answer_is_raised_and_drawn():
    with pytest.warns(psifde.PsiFdeWarning, match="jumps"):
        u = psifde.solve("u = (x > 1)", domain=(0, 2))
    axis = u.plot()
    assert u.converged and u.warnings[0]["message"] in caption(axis) and "jumps" in u._repr_html_()
    assert caption(u.plot(ax=axis)).count("Warning:") == 1


def test_a_sweep_gives_each_warning_once():
    with pytest.warns(psifde.PsiFdeWarning, match="jumps") as caught:
        scan = psifde.sweep("u = k*(x > 1)", domain=(0, 2), parameters={"k": [1, 2, 3]}, progress=False)
    assert [each.filename for each in caught if each.category is psifde.PsiFdeWarning] == [__file__]
    assert caption(scan.plot()).count("Warning:") == 1 and "jumps" in scan._repr_html_()
