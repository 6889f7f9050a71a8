import re
from pathlib import Path

import pytest

from isc_core import Seeker, simulate
from tests import oracle
from tests.expecting import refused, refused_field
from tests.real_road.settings import CONTROLLERS, RULES


@pytest.mark.parametrize("name", ["gisc with washout", "hmisc", "fxisc", "disc"])
def test_a_seeker_posts_the_tolls_that_the_kernel_does(corridor, name):
    rules = {
        key: RULES[key] for key in ("update_minutes", "average_minutes", "toll_min", "toll_max")
    }
    scenario = corridor.replace(
        {"controllers": [CONTROLLERS[name]], "operations": rules, "run.starts": 1}
    )
    seeker = Seeker(CONTROLLERS[name], scenario.to_dict()["dither"], rules, scenario.run.u0)

    class Driven(oracle.Loop):
        def post(self, t, rho, cost, waves):
            self.held = {
                "tolls": seeker.step(cost) if t else seeker.tolls,
                "read_tolls": seeker.tolls,
                "rho": rho,
                "cost": 0,
                "waves": waves,
            }

    data = scenario.to_dict()
    Driven(data, data["controllers"][0], 12).run_sampled()
    assert seeker.tolls == pytest.approx(simulate(scenario).runs[0].final_toll[0], abs=2e-3)


def test_a_seeker_refuses_a_bad_cost_and_stays_as_it_was():
    seeker, twin = (
        Seeker({"kind": "gisc"}, {"eps_p": 1}, {"update_minutes": 5}, 2) for _ in range(2)
    )
    with refused("live.bad_cost"):
        seeker.step(float("nan"))
    assert [seeker.step(3) for _ in range(3)] == [twin.step(3) for _ in range(3)]
    with refused_field("operations.update_minutes"):
        Seeker({"kind": "gisc"}, {}, {}, 2)


def test_the_documented_example_finds_the_best_toll():
    page = (Path(__file__).parents[2] / "docs/reference/python.md").read_text(encoding="utf-8")
    names = {}
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, names)
    assert names["seeker"].nominal_tolls == pytest.approx([4], abs=0.1)
    assert names["sign"].tolls == [4]
