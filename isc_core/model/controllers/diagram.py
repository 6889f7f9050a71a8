"""How a policy describes its block diagram, which the page draws with a live trace on each wire."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Block:
    """One box of a diagram, with the wire that leaves it."""

    title: str
    summary: str  # a few words or symbols, written in the box
    explanation: str  # shown with its equation when the box is pointed at
    latex: str
    signal: str  # on its wire: one of the policy's states, "gradient" or "nominal_toll"
    signal_name: str
    parameters: tuple[str, ...] = ()  # whose sliders are shown with its equation


@dataclass(frozen=True)
class Plotted:
    """A signal that is drawn over the whole run, less another if `minus` names one."""

    title: str
    signal: str
    minus: str | None = None


@dataclass(frozen=True)
class Contrast:
    """Runs that differ in one parameter, to be drawn side by side."""

    title: str
    parameter: str
    cases: tuple[tuple[float, str], ...]  # each value, with what it means
    plotted: tuple[Plotted, ...]


@dataclass(frozen=True)
class Diagram:
    """The part of the loop that is the policy's own."""

    # In the order that the signal passes them, ending with the nominal toll. A seeking policy
    # starts from the cost times the dither, unless its first block gives the "gradient" itself.
    blocks: tuple[Block, ...]
    timer: Block | None = None  # it drives the first block
    dither_gain: Block | None = None  # it watches the last block, and scales the dither
    contrast: Contrast | None = None
