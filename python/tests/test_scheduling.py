import numpy as np
import pandas as pd
import pytest

import lehr

SETUPS = pd.DataFrame([[0, 9], [2, 0]], [0, 1], [0, 1])


@pytest.mark.parametrize(
    "setups", [SETUPS, SETUPS.to_numpy(), SETUPS.to_dict("index"), {(1, 0): 2, (0, 1): 9}]
)
def test_each_form_of_set_up_times_means_the_same(setups):
    shop = lehr.Scheduling()
    shop.add_machine("booth", setups=setups)
    shop.add_tasks(["a", "b"], duration=5, machine="booth", family=[0, 1])
    assert shop.solve(iterations=500).slots["a"] == lehr.Slot(7, 12, "booth", 0)
    shop.add_task("without a family", 1, "booth")
    assert shop.solve(iterations=500).makespan == 11
    shop.add_task("misspelt", 1, "booth", family="one")
    with pytest.raises(ValueError, match="setups of 'booth': there is no family 'one'"):
        shop.solve(iterations=1)


def test_every_field_reaches_the_schedule():
    shop = lehr.Scheduling(makespan=1, tardiness=10, flow_time=100, mode_costs=1000)
    shop.add_machine("saw", unavailable=(4, 6))
    shop.add_resource("crew", 2, unavailable=[(20, 22)], shortages={(0, 12): 1})
    shop.add_task("cut", 3, "saw", release=2, may_pause=True)
    shop.add_task("lift", due=10, weight=2)
    shop.add_mode("lift", 1, demands={"crew": 1}, cost=50)
    shop.add_mode("lift", 9, demands={"crew": 2}, cost=1)
    shop.add_precedence("cut", "lift", 1, from_start=True)
    result = shop.solve(iterations=1000)
    assert result.slots == {"cut": (2, 7, "saw", 0), "lift": (22, 31, None, 1)}
    assert result.costs == {"makespan": 31, "tardiness": 420, "flow time": 5800, "mode costs": 1000}
    broken = shop.evaluate({"cut": 2, "lift": (11, 1)}).broken
    assert broken == (lehr.Broken("capacity", 1, ("lift",), None),)


def test_a_table_of_tasks_is_planned_and_continued():
    tasks = pd.DataFrame(
        {"name": list("abc"), "days": [4, 2, 3], "men": [2, 1, 1], "after": [[], [], ["b"]]}
    )
    project = lehr.Scheduling()
    project.add_resource("men", 3)
    project.add_tasks(
        tasks["name"], duration=tasks["days"], demands={"men": tasks["men"]}, after=tasks["after"]
    )
    result = project.solve(iterations=1000)
    assert (result.status, result.makespan, result.bound) == ("optimal", 5, 5)
    project.continue_from(result, now=1)
    project.add_task("rush", 2, demands={"men": 3}, deadline=3)
    project.add_task("audit", 1)
    project.freeze("audit", 9)
    late = project.solve(iterations=1000)
    assert (late.status, late.broken) == ("invalid", (("deadline", 3, ("rush",), None),))
    assert late.to_frame()["start"].tolist() == [0, 0, 6, 4, 9]


@pytest.mark.parametrize(
    ("state", "words"),
    [
        (lambda it: it.add_task("t", 1.5), "duration: expected a whole number"),
        (lambda it: it.add_task("t", 1, "drill"), "machine: there is no machine 'drill'"),
        (lambda it: it.add_task("t", 1, demands={"men": 1}), "demands: there is no resource 'men'"),
        (lambda it: it.add_task("t", 1, after="u"), "after: there is no task 'u'"),
        (lambda it: it.add_task("t", 1, family=pd.NA), "family: expected a label"),
        (lambda it: it.add_task("first", 1), "label: the task 'first' is given twice"),
        (lambda it: it.add_tasks(2, duration=[1, np.nan]), "duration: .* for the task 1"),
        (lambda it: it.add_machine("m", setups=[1, 2]), "setups: expected a square table"),
        (lambda it: it.add_machine("m", unavailable=[(5, 4)]), "unavailable: expected a start"),
        (lambda it: it.freeze("first", 0, mode=1), "the mode of first: expected 0 to 0"),
    ],
)
def test_bad_data_is_named_and_adds_nothing(state, words):
    shop = lehr.Scheduling()
    shop.add_task("first", 1)
    with pytest.raises((TypeError, ValueError), match=words):
        state(shop)
    assert list(shop.solve(iterations=1).slots) == ["first"]


def test_a_cycle_has_the_labels():
    shop = lehr.Scheduling()
    shop.add_tasks(["egg", "hen"], duration=1, after=[(), "egg"])
    shop.add_precedence("hen", "egg")
    with pytest.raises(ValueError, match=r"cycle: .*egg before hen"):
        shop.solve(iterations=1)
