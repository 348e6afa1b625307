import matplotlib
import numpy as np
import pytest

import lehr

matplotlib.use("Agg")


def assignment():
    rng = np.random.default_rng(1)
    model = lehr.Choices([f"job {it}" for it in range(60)], list("abcde"))
    model.cost("cost", rng.integers(10, 50, (60, 5)))
    model.capacity("hours", rng.integers(5, 25, (60, 5)), limit=130)
    model.charge_for_use("agents", 1)
    return model


def dispatch():
    points = np.random.default_rng(1).uniform(0, 1000, (41, 2))
    day = lehr.Routing(np.linalg.norm(points[:, None] - points, axis=2), coordinates=points)
    day.add_vehicles(list("abcde"), start=0, end=0, capacity=10)
    day.add_jobs([f"job {it}" for it in range(40)], place=range(1, 41), delivery=1)
    return day


def workshop():
    rng, shop = np.random.default_rng(1), lehr.Scheduling(flow_time=1)
    for machine in range(5):
        shop.add_machine(machine)
    for job in range(10):
        for step, machine in enumerate(rng.permutation(5)):
            after = [(job, step - 1)] if step else []
            shop.add_task((job, step), rng.integers(1, 50), machine, after=after)
    return shop


@pytest.fixture(params=[assignment, dispatch, workshop])
def model(request):
    """One of each kind, whose search never meets a bound."""
    return request.param()
