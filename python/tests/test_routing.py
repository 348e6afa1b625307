import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lehr

SAMPLE = Path(__file__).parents[2] / "examples/dispatch/day.json"
PLACES = ["depot", "mill", "school"]
RING = pd.DataFrame([[0, 10.4, 99], [99, 0, 9.6], [10, np.inf, 0]], PLACES, PLACES)


def ring(**vehicle):
    day = lehr.Routing(RING.iloc[::-1, [1, 0, 2]], distances=RING * 100)
    day.add_vehicle("van", "depot", "depot", **vehicle)
    return day


def test_every_field_of_a_task_reaches_the_plan():
    rest = lehr.Break(30, windows=(200, 210), max_load=(0, 0))
    day = ring(capacity=(5, 5), hours=(100, 900), breaks=rest, type="new", skills="cold")
    day.add_job(
        "ice", "mill", delivery=(2, 1), skills=["cold"], setup=3, service={None: 9, "new": 4}
    )
    day.add_shipment(7, "mill", "school", amount=(1, 5), delivery_windows=[(0, 1), (150, 150)])
    day.add_job("gas", "mill", skills="hazard")
    result = day.solve(iterations=2000)
    assert (result.cost, result.unassigned) == (30, {("job", "gas"): "skills"})
    assert result.routes["van"][1:4] == [
        lehr.Stop("job", "ice", "mill", 133, 133, 140, (0, 0)),
        lehr.Stop("pickup", 7, "mill", 140, 140, 140, (1, 5)),
        lehr.Stop("delivery", 7, "school", 150, 150, 150, (0, 0)),
    ]
    assert [it.start for it in result.routes["van"] if it.kind == "break"] == [200]
    assert result.plot().get_xlabel() == "time"


@pytest.mark.parametrize(
    ("vehicle", "cost"),
    [
        ({"fixed_cost": 5, "per_hour": 0, "per_km": 1000, "per_task_hour": 7200}, 3013),
        ({"max_tasks": 0}, 0),
        ({"max_distance": 2999}, 0),
        ({"max_travel_time": 29}, 0),
        ({"hours": (0, 23), "speed_factor": 2}, 15),
    ],
)
def test_every_field_of_a_vehicle_reaches_the_plan(vehicle, cost):
    day = ring(**vehicle)
    day.add_jobs(2, place=["mill", "school"], service=2)
    assert day.solve(iterations=2000).cost == cost


def test_a_second_profile_and_priorities():
    day = ring(capacity=0)
    day.add_profile("bike", RING, costs=np.ones((3, 3)))
    day.add_vehicle("bike", "depot", profile="bike", capacity=1)
    day.add_jobs(["a", "b"], place="mill", delivery=1, priority={"b": 1, "a": 0})
    result = day.solve(iterations=2000, start={"bike": ["a"]})
    assert (result.cost, result.unassigned) == (1, {("job", "a"): "no_room"})


def test_vrooms_json_is_read_in_any_form_and_can_be_added_to():
    with pytest.raises(ValueError, match="speed="):
        lehr.Routing.from_vroom(SAMPLE)
    text = SAMPLE.read_text("utf-8")
    forms = [SAMPLE, text, text.encode("utf-16"), text.encode("utf-8-sig"), json.loads(text)]
    days = [lehr.Routing.from_vroom(form, speed=30) for form in forms]
    (plan,) = {day.solve(iterations=500).to_vroom() for day in days}
    assert json.loads(plan)["unassigned"][0]["id"] == 24
    days[0].add_job("extra", (5.1, 52.1), delivery=1)
    result = days[0].solve(iterations=500)
    assert (
        "extra" in set(result.to_frame()["label"]) and "straight" in result.statistics.warnings[0]
    )


def test_matrices_of_json_keep_their_names_and_missing_roads():
    matrices = {
        "truck": {"durations": [[0, None], [1, 0]]},
        "bike": {"durations": np.eye(2)[::-1] * 7},
    }
    vehicles = [{"id": at, "start_index": 0, "profile": it} for at, it in enumerate(matrices)]
    day = {"vehicles": vehicles, "jobs": [{"id": 5, "location_index": 1}], "matrices": matrices}
    result = lehr.Routing.from_vroom(day).solve(iterations=100)
    assert (result.cost, list(result.routes)) == (7, [1])


def test_coordinates_and_a_speed_give_straight_lines():
    day = lehr.Routing(coordinates={"home": (0, 0), "north": (0, 1)}, speed=111.195)
    day.add_vehicle("van", "home")
    day.add_job("visit", "north")
    result = day.solve(iterations=10)
    assert (result.cost, result.routes["van"][1].place) == (3600, "north")


@pytest.mark.parametrize(
    ("state", "words"),
    [
        (lambda it: it.add_job("j", "moon"), "place: there is no place 'moon'"),
        (lambda it: it.add_job("j", "mill", service=1.5), "service: expected a whole number"),
        (lambda it: it.add_job("j", "mill", windows=(9, 3)), "windows: expected a start"),
        (lambda it: it.add_job(None, "mill"), "label: expected a label"),
        (lambda it: it.add_vehicle("van"), "label: the vehicle 'van' is given twice"),
        (lambda it: it.add_vehicle("v", profile="bike"), "profile: there is no profile"),
        (lambda it: it.add_jobs(3, place=["mill"] * 2), "place: expected 3 values"),
        (lambda it: it.add_jobs(2, place="mill", pickup=[1, np.nan]), "pickup: .* for the job 1"),
        (lambda it: it.add_profile("p", np.zeros((3, 2))), "durations: expected a row and a"),
        (lambda it: it.add_profile("p", RING * np.nan), "durations: expected 0 to"),
    ],
)
def test_bad_data_is_named_and_adds_nothing(state, words):
    day = ring()
    with pytest.raises((TypeError, ValueError), match=words):
        state(day)
    result = day.solve(iterations=10)
    assert not result.routes and not result.unassigned


def test_a_fault_across_entries_has_the_label():
    day = ring(capacity=(1, 1))
    day.add_job("flour", "mill", delivery=1)
    with pytest.raises(ValueError, match="job 'flour': delivery: expected a list of 2"):
        day.solve(iterations=10)
