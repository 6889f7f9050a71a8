"""Each mistake is refused when the plug-in is loaded, at the line that is marked `# here`."""

import pytest

from isc_core import plugins
from isc_core.model.controllers import CONTROLLERS
from isc_core.model.objectives import OBJECTIVES
from isc_core.plugins import PluginError
from isc_core.plugins.tracing import fingerprint
from tests.expecting import refused

IMPORTS = "import math, random\nimport numpy as np\nfrom isc_core.plugins import *\n"
MINE = "@register\nclass Mine(SeekingController):\n"
RATES = "    def rates(p, x, seen):\n"
SOUND = RATES + "        return -seen.gradient\n"
IN_RATES = {
    "return 1 if seen.cost > 0 else 2": "plugin.branch",
    "return max(seen.cost, 0)": "plugin.branch",
    "return where(0 < seen.cost < 1, 1, 0)": "plugin.branch",
    "return where(seen.cost == 0, 1, 0)": "plugin.equality",
    "return where(seen.cost, 1, 0)": "plugin.not_a_condition",
    "return 2 * (seen.cost > 0)": "plugin.condition",
    "return math.sin(seen.phase)": "plugin.math",
    "return round(seen.cost)": "plugin.math",
    "return np.sin(seen.phase)": "plugin.numpy",
    "return np.maximum(0, seen.cost)": "plugin.numpy",
    "return np.clip(seen.cost, 0, 1)": "plugin.numpy",
    "return np.where(seen.cost > 0, 1, 0)": "plugin.numpy",
    "return np.ones(2) * seen.cost": "plugin.numpy",
    "return seen.hours % 24": "plugin.remainder",
    "return seen.cost, seen.toll": "plugin.rates",
    "-seen.gradient": "plugin.rates",
    "return 'fast'": "plugin.not_a_number",
    "return seen.kost": "plugin.unknown_name",
    "return p.k": "plugin.unknown_name",
    "x.u_hat = 1": "plugin.read_only",
    "return undefined": "plugin.raises",
    "return 1 +* 2": "plugin.syntax",
}
MISTAKES = [
    *((f"{MINE}{RATES}        {line}  # here\n", code) for line, code in IN_RATES.items()),
    (
        f"def bent(u):\n    return math.exp(u)  # here\n{MINE}{RATES}        return bent(x.u_hat)",
        "plugin.math",
    ),
    (
        f"{MINE}{SOUND}    def price(p, x, seen):\n        return seen.cost  # here",
        "plugin.unknown_name",
    ),
    (f"{MINE}    def rates(self, p, x, seen):  # here\n        return 0", "plugin.arguments"),
    (f"{MINE}    k: float = slider('Gain', 0, 1, 0.5)  # here\n{SOUND}", "plugin.range"),
    (
        f"@register\nclass Mine(SeekingController):  # here\n    kind = 'my'\n{SOUND}",
        "plugin.no_type",
    ),
    (f"@register  # here\nclass Gisc(SeekingController):\n{SOUND}", "plugin.kind_taken"),
    (f"@register  # here\nclass Run(SeekingController):\n{SOUND}", "plugin.kind_taken"),
    (
        f"{MINE}{SOUND}@register  # here\nclass Other(Mine):\n    kind: str = 'mine'",
        "plugin.kind_taken",
    ),
    ("@register  # here\nclass Revenue(Objective):\n    pass", "plugin.kind_taken"),
    ("@register  # here\nclass Mine(Objective):\n    pass", "plugin.no_equation"),
    ("@register  # here\nclass Mine(SeekingController):\n    pass", "plugin.no_equation"),
    ("@register  # here\nclass Mine:\n    pass", "plugin.base"),
    (f"@register  # here\nclass Mine(Controller):\n{SOUND}", "plugin.not_seeking"),
    (
        f"@register  # here\nclass Mine(Controller):\n{RATES}        return random.random()",
        "plugin.changeable",
    ),
    (
        f"@register  # here\nclass Mine(SeekingController):\n    states = ('z',)\n{SOUND}",
        "plugin.contract",
    ),
    (
        "@register\nclass Mine(Objective):\n    def cost(p, sensed):\n        sensed.rho  # here",
        "plugin.not_a_number",
    ),
]


@pytest.mark.parametrize(("source", "code"), MISTAKES, ids=[code for _, code in MISTAKES])
def test_a_mistake_is_named_with_its_file_and_line_and_registers_nothing(tmp_path, source, code):
    lines = (IMPORTS + source).splitlines()
    (line,) = [number for number, text in enumerate(lines, 1) if text.endswith("# here")]
    file = tmp_path / "mine.py"
    file.write_text(IMPORTS + source)
    before = {**CONTROLLERS, **OBJECTIVES}
    with pytest.raises(PluginError) as refusal:
        plugins.load(file)
    assert (refusal.value.code, refusal.value.file, refusal.value.line) == (code, str(file), line)
    assert f"{file}, line {line}" in str(refusal.value)
    assert before == {**CONTROLLERS, **OBJECTIVES}


def test_a_file_that_is_missing_or_registers_nothing_is_refused(tmp_path):
    with refused("plugin.unreadable"):
        plugins.load(tmp_path / "mine.py")
    (tmp_path / "mine.py").write_text(IMPORTS)
    with refused("plugin.empty"):
        plugins.load(tmp_path / "mine.py")


def test_only_a_plugin_can_be_unregistered(tmp_path):
    (tmp_path / "mine.py").write_text(IMPORTS + MINE + SOUND)
    plugins.load(tmp_path / "mine.py")
    plugins.unregister("mine")
    for kind in ("mine", "gisc"):
        with refused("plugin.not_loaded"):
            plugins.unregister(kind)


def test_no_built_in_equation_is_taken_for_a_mistake():
    models = [*CONTROLLERS.values(), *OBJECTIVES.values()]
    assert len({fingerprint(model, 2) for model in models}) == len(models)
