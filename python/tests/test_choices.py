import itertools
import pickle
import traceback

import numpy as np
import pandas as pd
import pytest

import lehr

ITEMS, OPTIONS = ["x", "y", "z"], ["a", "b"]
ANSWER = {"x": "a", "y": "b", "z": "b"}
FRAME = pd.DataFrame([[1, 0], [0, 20], [7, 300]], ITEMS, OPTIONS)


def small():
    return lehr.Choices(ITEMS, OPTIONS)


@pytest.mark.parametrize(
    "costs",
    [
        FRAME,
        FRAME.iloc[::-1, ::-1],
        FRAME.reset_index(drop=True),
        FRAME.astype("Int64"),
        FRAME.stack(),
        FRAME.to_dict("index"),
        np.asfortranarray(FRAME.to_numpy(np.float32)),
        FRAME.to_numpy().tolist(),
        {("x", "a"): 1, ("y", "b"): 20, ("z", "b"): 300},
        [1, 160],
        {"b": 160, "a": 1},
        pd.Series({"b": 160, "a": 1}),
        [[1], [20], [300]],
        107,
    ],
)
def test_each_form_of_a_table_means_the_same(costs):
    model = small()
    model.cost("cost", costs)
    assert model.evaluate(ANSWER).cost == 321


def test_columns_of_the_table_that_gave_the_labels_go_by_position():
    vms = pd.DataFrame({"id": [2, 0, 1, 3], "size": [9, 1, 2, 50]}).iloc[[2, 0, 1]]
    model = lehr.Choices(vms["id"], 2)
    model.load("load", vms["size"]).cost_above(0, [1, 0])
    assert model.evaluate({2: 0, 0: 1, 1: 1}).cost == 9


def test_each_rule_costs_what_its_definition_says():
    model, row = lehr.Choices(5, OPTIONS), range(5)
    model.optional("off", [1, 2, 3, 4], items=[4, 3, 2, 1])
    model.charge_for_use("used", {"a": 5, "b": 7})
    model.change_cost("moved", ["a", None, "b", "b", "a"], 2)
    model.load("load", [1, 2, 3, 4, 5]).cost_above(4, 1).also_cost_above(6, 10)
    model.sums("groups", by=list("pqpqp"), amounts=[1, 2], unassigned=5).cost_of_spread(1)
    model.sums("split", by=[9, 9, 3, 3, 3], per_option=True).cost_below([[2], [1]], 1)
    model.sums_from("terms", [0, 0, 1], ["a", "a", None], ["s", "t", "t"], 3).cost_of_greatest(1)
    model.sum("one", {(0, "b"): 4, (3, "a"): 1}).cost(lambda _, value: value**2)
    model.windows("windows", row, 3, {"a": 1, "b": 0}).cost_above(1, 1)
    model.pair_costs("pairs", [(0, 1), (2, 3)], {("a", "b"): 3}, weights=[1, -2])
    model.all_different("apart", np.array([[0, 1], [1, 2]])).soft(1)
    model.same_option("together", [3, 4]).soft(1)
    model.runs("runs", row, OPTIONS, most=2).soft(1)
    model.successions("next", row, {("a", None): 2}).soft(1)
    model.groups_with("any", [[0, 1], [3, 4]], ["b"], most=0).soft(1)
    model.rule("own", [4, 0], lambda it, wanted: it != wanted, data=[None, "a"]).soft(1)

    least = float("inf")
    for answer in itertools.product(OPTIONS, *[[*OPTIONS, None]] * 4):
        loads = [sum(at + 1 for at in row if answer[at] == it) for it in OPTIONS]
        groups = [sum({"a": 1, "b": 2, None: 5}[it] for it in answer[at::2]) for at in (0, 1)]
        runs = [len(list(run)) for works, run in itertools.groupby(answer, bool) if works]
        expected = {
            "off": sum(5 - at for at in row if answer[at] is None),
            "used": 5 * ("a" in answer) + 7 * ("b" in answer),
            "moved": sum(
                2 for old, new in zip("a-bba", answer, strict=True) if old not in ("-", new)
            ),
            "load": sum(max(it - 4, 0) + 10 * max(it - 6, 0) for it in loads),
            "groups": abs(groups[0] - groups[1]),
            "split": sum(
                max(2 - answer[2:].count(it), 0) + (it not in answer[:2]) for it in OPTIONS
            ),
            "terms": 3 * (answer[0] == "a") + 3 * (answer[1] is None),
            "one": (4 * (answer[0] == "b") + (answer[3] == "a")) ** 2,
            "windows": sum(max(answer[at : at + 3].count("a") - 1, 0) for at in range(3)),
            "pairs": 3 * (answer[:2] == ("a", "b")) - 6 * (answer[2:4] == ("a", "b")),
            "apart": sum(answer[at] == answer[at + 1] is not None for at in (0, 1)),
            "together": answer[3] != answer[4],
            "runs": sum(max(length - 2, 0) for length in runs),
            "next": 2 * list(itertools.pairwise(answer)).count(("a", None)),
            "any": ("b" in answer[:2]) + ("b" in answer[3:]),
            "own": (answer[4], answer[0]) != (None, "a"),
        }
        assert model.evaluate(answer).costs == expected, answer
        least = min(least, sum(expected.values()))
    assert model.solve(iterations=20_000).cost == least


def test_what_is_broken_and_errors_have_the_labels():
    model = small()
    model.capacity("room", {"z": 3, "y": 2, "x": 1}, limit={"a": np.inf, "b": 4})
    model.forbid_pairs("rivals", [("x", "y")], {("a", "b")})
    assert set(model.evaluate(ANSWER).broken) == {
        ("room", 1, (), "b"),
        ("rivals", 1, ("x", "y"), None),
    }
    model.pin("y", "a")
    model.pin("y", "b")
    with pytest.raises(ValueError, match="item 'y' is pinned to two options"):
        model.solve(iterations=1)


def test_goals_come_in_order_of_priority():
    model = lehr.Choices(ITEMS, ["table"])
    model.capacity("seats", 1, 2)
    model.optional("turned away", 1)
    model.cost("price", [[900], [500], [700]])
    model.set_priority("turned away", 1)
    result = model.solve(iterations=5000)
    assert (result.goals, result.choices["x"]) == ([1, 1200], None)


@pytest.mark.parametrize(
    ("state", "words"),
    [
        (lambda it: it.cost("c", np.zeros((2, 3))), r"costs: expected a row for each item \(3\)"),
        (lambda it: it.cost("c", [[1, 2], [3]]), "costs: expected rows of equal length"),
        (lambda it: it.cost("c", FRAME.where(FRAME > 0)), "costs: expected finite numbers"),
        (lambda it: it.cost("c", FRAME.astype(str)), "costs: expected numbers"),
        (lambda it: it.cost("c", FRAME.iloc[1:]), "costs: the item 'x' is missing"),
        (lambda it: it.cost("c", {("x", "c"): 1}), "costs: there is no option 'c'"),
        (lambda it: it.cost(5, 1), "name: expected a string"),
        (lambda it: it.forbid("f", 2), "forbidden: expected True or False"),
        (lambda it: it.capacity("c", [1, 2.5, 3], 4), "sizes: expected whole numbers, found 2.5"),
        (lambda it: it.capacity("c", [1, None, 3], 4), "sizes: expected whole numbers, found nan"),
        (lambda it: it.capacity("c", 10**30, 4), "sizes: expected numbers of at most"),
        (lambda it: it.capacity("c", 1, [1, 2, 3]), "limit: expected one number, or one for each"),
        (lambda it: it.capacity("c", 1, {"a": 1}), "limit: the option 'b' is missing"),
        (lambda it: it.all_different("d", ["x", "w"]), "items: there is no item 'w'"),
        (lambda it: it.all_different("d", "xy"), "items: expected a list"),
        (lambda it: it.pair_costs("p", [("x",)], 1), "pairs: expected two items"),
        (lambda it: it.runs("r", ITEMS, OPTIONS, 3, 2), "most: expected 3 to"),
        (lambda it: it.sums("s", by=[1, np.nan, 2]), "by: expected labels"),
        (lambda it: it.rule("r", ITEMS, 5), "function: expected a function"),
        (lambda _: lehr.Choices(["x", "x"], 2), "items: the item 'x' is given twice"),
        (lambda _: lehr.Choices(2.5, 2), "items: expected a whole number"),
    ],
)
def test_bad_data_is_named_and_adds_nothing(state, words):
    model = small()
    with pytest.raises((TypeError, ValueError), match=words):
        state(model)
    assert model.evaluate(ANSWER).costs == {}


def neighbours(options, weights):
    total = 0.0
    for at in range(1, len(options)):
        total += weights[at] * abs(options[at] - options[at - 1] - 2)
    return total


def test_a_compiled_rule_gives_the_result_of_the_plain_one_and_can_be_pickled():
    def stated(mark):
        model = lehr.Choices(12, 9)
        model.rule("steps", range(12), mark(neighbours), data=np.linspace(1, 2, 12)).soft(1)
        model.load("load", 1).cost(mark(lambda option, count: option * count**2))
        return model

    restored = pickle.loads(pickle.dumps(stated(lehr.compiled)))
    assert restored.solve(iterations=3000, threads=2) == stated(lambda it: it).solve(
        iterations=3000, threads=2
    )


def test_an_exception_of_a_plain_rule_has_its_traceback():
    def late_fault(options, calls):
        calls.append(options)
        return options[0] + 1 / (len(calls) < 50)

    model = lehr.Choices(9, 9)
    model.rule("r", range(9), late_fault, data=[]).soft(1)
    with pytest.raises(ZeroDivisionError) as caught:
        model.solve(iterations=10**15, threads=2)
    assert traceback.extract_tb(caught.tb)[-1].name == "late_fault"


def raises(options):
    if options[0] >= 0:
        raise KeyError("from compiled code")
    return 0


@pytest.mark.parametrize(
    ("function", "error", "words"),
    [
        (lambda options: options[len(options)], IndexError, "out of bounds"),
        (lambda options: 1 // (options[0] - options[0]), ZeroDivisionError, "by zero"),
        (lambda options: np.nan, ValueError, "what 'r' returned"),
        (lambda options: -1, ValueError, "`r`"),
        (raises, KeyError, "from compiled code"),
    ],
)
def test_a_fault_of_compiled_code_is_raised(function, error, words):
    model = small()
    model.rule("r", ITEMS, lehr.compiled(function))
    with pytest.raises(error, match=words):
        model.solve(iterations=1000)


def test_compiled_code_cannot_change_the_options():
    def scribble(options):
        options[0] = 99
        return 0

    with pytest.raises(Exception, match="readonly"):
        small().rule("r", ITEMS, lehr.compiled(scribble))
