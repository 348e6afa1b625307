"""What all models share."""

import pickle
import signal
import threading
import traceback

import pytest

import lehr

FOR_EVER = 10**15


def test_a_seed_gives_the_same_result_also_after_pickling(model):
    result = model.solve(iterations=3000, seed=4, threads=2)
    assert pickle.loads(pickle.dumps(model)).solve(iterations=3000, seed=4, threads=2) == result
    assert pickle.loads(pickle.dumps(result)).to_frame().equals(result.to_frame())
    assert result.status == "valid" and result.statistics.moves > 0
    assert sum(result.costs.values()) == pytest.approx(result.cost)


def test_a_start_is_never_made_worse(model):
    good = model.solve(iterations=20_000)
    assert model.solve(iterations=0).cost > good.cost >= model.solve(iterations=0, start=good).cost


def test_listeners_hear_of_better_answers_and_change_nothing(model, capsys):
    heard, shown = [], []
    result = model.solve(iterations=20_000, on_better=heard.append, progress=True)
    costs = [it.cost for it in heard]
    assert len(costs) > 1 and costs == sorted(costs, reverse=True) and costs[-1] == result.cost
    assert heard[-1].to_frame().shape == result.to_frame().shape
    assert capsys.readouterr().err.split()[-1] == f"{result.cost:.10g}"
    assert model.solve(iterations=20_000, progress=lambda *it: shown.append(it)) == result
    assert shown[-1][1] == result.cost == model.solve(iterations=20_000).cost


def test_a_listener_or_a_time_limit_ends_the_search(model):
    assert model.solve(iterations=FOR_EVER, on_better=lambda _: True).status == "valid"
    assert model.solve(0.01, iterations=FOR_EVER).statistics.moves < FOR_EVER


def test_ctrl_c_keeps_the_best_answer_and_other_threads_run_meanwhile(model):
    # A shell starts its background jobs with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    found = threading.Event()

    def interrupt():
        found.wait()
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.warns(RuntimeWarning, match="interrupted"):
        result = model.solve(iterations=FOR_EVER, on_better=lambda _: found.set())
    assert result.interrupted and result.status == "valid"


@pytest.mark.parametrize("listener", ["on_better", "progress"])
def test_an_exception_of_a_listener_comes_back_as_itself(model, listener):
    error = ValueError("item 0")

    def fail(*_):
        raise error

    with pytest.raises(ValueError, match="item 0") as caught:
        model.solve(iterations=FOR_EVER, **{listener: fail})
    assert caught.value is error and traceback.extract_tb(caught.tb)[-1].name == "fail"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("time_limit", float("nan")),
        ("time_limit", -1),
        ("time_limit", "5"),
        ("iterations", 1.5),
        ("seed", -1),
        ("threads", 0),
        ("on_better", 5),
        ("progress", "yes"),
        ("start", 5),
        ("start", {"nobody": []}),
    ],
)
def test_a_bad_argument_is_named(model, name, value):
    with pytest.raises((TypeError, ValueError), match=f"^{name}: "):
        model.solve(**{name: value})


def test_each_result_has_a_picture_and_only_its_own_parts(model):
    result = model.solve(iterations=100)
    axes = result.plot()
    axes.figure.canvas.draw()
    assert axes.collections or axes.lines
    assert [hasattr(result, it) for it in ("choices", "routes", "slots", "state")].count(True) == 1


class Walk:
    """A number that should be 40."""

    def __init__(self, error=0):
        self.place, self.error = 0, error

    def cost(self):
        return abs(self.place - 40)

    def propose(self, rng):
        place = self.place + rng.randint(-3, 3)
        return place, abs(place - 40) - self.cost() + self.error

    def apply(self, place):
        self.place = place


def test_anneal_works_on_a_copy_and_reports_wrong_changes_of_cost():
    first, heard = Walk(), []
    result = lehr.anneal(first, iterations=5000, on_better=heard.append)
    assert (first.place, result.state.place, result.cost) == (0, 40, 0)
    assert heard and all(it.state.cost() == it.cost for it in heard)
    assert not result.statistics.warnings and result.statistics.phases[0].temperatures
    wrong = lehr.anneal(Walk(error=-1), iterations=5000, temperatures=(1, 0.1))
    assert "propose" in wrong.statistics.warnings[0] and wrong.cost == wrong.state.cost()


@pytest.mark.parametrize("method", ["cost", "propose", "apply", "copy"])
def test_an_exception_of_a_state_comes_back(method):
    broken = type("Broken", (Walk,), {method: lambda *_: 1 / 0})
    with pytest.raises(ZeroDivisionError):
        lehr.anneal(broken(), iterations=FOR_EVER)


@pytest.mark.parametrize("found", [5, (1, float("nan")), (1, "2"), (1, 2, 3)])
def test_a_wrong_proposal_is_an_error(found):
    with pytest.raises((TypeError, ValueError), match="propose"):
        lehr.anneal(type("Wrong", (Walk,), {"propose": lambda *_: found})(), iterations=FOR_EVER)
