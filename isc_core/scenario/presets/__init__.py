"""The scenarios that ship, each with what it shows. tests/test_presets.py checks the claims."""

from pathlib import Path

PRESET_FOLDER = Path(__file__).parent
DEFAULT_PRESET = "tour"

PRESETS = {
    "tour": (
        "The paper's highway, with gains that keep the time scales apart: "
        "fixed-time beats momentum, and momentum beats the plain gradient."
    ),
    "paper-fast": (
        "The paper's first example with its printed gains. The paper ranks GISC last, but here "
        "it wins: its toll ripples by dollars, which is not the slow learning that the theory "
        "describes. Compare paper-fast-separated."
    ),
    "paper-fast-separated": (
        "The paper's first example with a hundredth of the gain and a quicker highway. With the "
        "time scales apart, the paper's ranking appears: HMISC and FxISC ahead of GISC."
    ),
    "paper-dynamic": (
        "The paper's second example with its printed gains. The dither is far quicker than the "
        "drivers, so neither controller can feel the slope, and GISC is ahead, against the "
        "paper's ranking. Compare paper-dynamic-separated."
    ),
    "paper-dynamic-separated": (
        "The paper's second example with a slower, larger dither and quicker drivers. "
        "HMISC is now ahead of GISC, as the paper reports."
    ),
}
