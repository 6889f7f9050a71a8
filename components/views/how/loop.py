"""The block diagram: the road's part, which all policies share, and the part that each declares.

It is sent as lanes of nodes and the wires between them. The browser places both.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from dash import html

from components.controls import widgets
from components.views.how.subject import Subject
from components.views.model import formula
from isc_core.lab.commentary import multiplies
from isc_core.model.controllers.diagram import Block, Diagram
from isc_core.parameters import declared
from isc_core.plugins.tracing import names_read
from isc_core.wording import authored

_WAVE = r"\cos\frac{2\pi\omega t}{\varepsilon_p}"
_DENSITY = r"\dot\rho = \frac{k_\rho}{L\,\varepsilon_0}\left(q - \rho\,v(\rho)\right)"
_UNITS = {"toll": "$", "nominal_toll": "$", "dither": "$", "density": "veh/mi"}


def diagram_of(subject: Subject) -> Diagram:
    """The policy's own, or else one block that holds its whole law."""
    controller = subject.controller
    if controller.diagram is not None:
        return controller.diagram
    whole = Block(
        controller.label,
        controller.description,
        f"{controller.label}: {controller.description}.",
        controller.latex,
        signal="nominal_toll",
        signal_name="nominal toll û",
        parameters=tuple(subject.parameter_names()),
    )
    return Diagram((whole,))


def diagram(subject: Subject) -> widgets.Widget:
    drawing = _Drawing(subject)
    own = diagram_of(subject)
    forward = drawing.road()
    back = []
    if multiplies(subject.alone):
        back += drawing.demodulator()
    first_own = len(back)
    for block in own.blocks:
        back += drawing.declared_block(block)
    lanes = {"forward": forward, "middle": [], "back": back, "side": []}
    drawing.chain(forward)
    drawing.chain([*back, forward[0]])
    if subject.controller.reads:
        drawing.chain([forward[-1], back[0]])

    if subject.alone.seeks:
        middle = drawing.declared_block(own.dither_gain) if own.dither_gain else []
        if middle:
            drawing.chain([back[-2], middle[0]])
        source = drawing.dither()
        middle += [source, drawing.scope("dither", "dither")]
        drawing.chain([*middle, forward[0]], look="dither")
        if multiplies(subject.alone) or "toll" not in names_read(type(subject.controller), "seen"):
            drawing.chain([source, back[0]], look="dither")
        else:  # it compares the cost with the toll that was posted
            drawing.chain([forward[1], back[0]])
        lanes["middle"] = middle
    if own.timer:
        lanes["side"] = drawing.declared_block(own.timer)
        drawing.chain([*lanes["side"], back[first_own]])
    return widgets.Widget(
        "HowLoop", id="how-loop", lanes=lanes, wires=drawing.wires, children=drawing.details
    )


def signals_on_wires(subject: Subject) -> list[str]:
    own = diagram_of(subject)
    blocks = [block for block in (*own.blocks, own.timer, own.dither_gain) if block]
    names = [*_UNITS, "cost", "gradient", *(block.signal for block in blocks)]
    return [name for name in dict.fromkeys(names) if name in subject.recording.signals]


Node = dict[str, Any]


class _Drawing:
    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._count = 0
        self.wires: list[dict[str, Any]] = []
        self.details: list[html.Div] = []  # what pointing at each block shows

    def chain(self, nodes: list[Node], look: str = "") -> None:
        for source, target in pairwise(nodes):
            has_arrow = target["shape"] != "scope"
            wire = {"from": source["id"], "to": target["id"], "arrow": has_arrow, "look": look}
            self.wires.append(wire)

    def _node(self, shape: str, title: str, **more: Any) -> Node:
        self._count += 1
        return {"id": f"n{self._count}", "shape": shape, "title": title, **more}

    def scope(self, signal: str, title: str) -> Node:
        unit = "$" if signal in self._subject.controller.toll_states else _UNITS.get(signal, "")
        return self._node("scope", title, signal=signal, **widgets.unit_of(unit))

    def _block(
        self, shape: str, title: str, summary: str, says: str, latex: str, paths: Iterable[str]
    ) -> Node:
        detail = html.Div([formula(says, latex), *self._subject.sliders(paths)])
        self.details.append(detail)
        return self._node(shape, title, summary=summary, detail=len(self.details) - 1)

    def declared_block(self, block: Block) -> list[Node]:
        paths = map(self._subject.path_of, block.parameters)
        box = self._block(
            "block", block.title, block.summary, block.explanation, block.latex, paths
        )
        return [box, self.scope(block.signal, block.signal_name)]

    def road(self) -> list[Node]:
        alone = self._subject.alone
        highway = self._block(
            "block",
            "Highway",
            "unknown to the controller",
            f"{alone.lab_road.label}: the toll sets the inflow q, and the density follows.",
            rf"\begin{{gathered}}{alone.lab_road.latex} \\ {_DENSITY}\end{{gathered}}",
            ["highway.eps_0", "highway.demand"],
        )
        nodes = [self._sign(), self.scope("toll", "posted toll u"), highway]
        nodes.append(self.scope("density", "density ρ"))
        if self._subject.controller.reads == "cost":
            objective = alone.objective
            cost = self._block(
                "block",
                "Cost",
                objective.label.lower(),
                "The one number that the controller measures and tries to minimise.",
                objective.latex,
                ["objective.rho_ref"] if objective.tracks_density else [],
            )
            nodes += [cost, self.scope("cost", "cost φ")]
        return nodes

    def _sign(self) -> Node:
        alone = self._subject.alone
        rules = alone.rules_for(self._subject.controller).model_dump(exclude_none=True)
        within = ", as far as its rules allow" if rules else ""
        paths = [f"operations.{name}" for name in rules if getattr(alone.operations, name, None)]
        if self._subject.controller.needs_runs_toll:
            paths.insert(0, "run.u0")
        if not alone.seeks:
            says = f"The sign posts the policy's toll{within}."
            return self._block("junction", "Sign", authored("{$}"), says, r"u = \hat u", paths[:4])
        says = f"The sign posts the nominal toll plus the dither{within}."
        return self._block("junction", "Sign", "+", says, r"u = \hat u + \text{dither}", paths[:4])

    def dither(self) -> Node:
        return self._block(
            "source",
            "Dither",
            "ε_a cos Ωt",
            "A small, regular oscillation added to the toll. It must be slower than the road's "
            "response, and faster than the learning.",
            r"\varepsilon_a\cos\Omega t,\quad \Omega = \frac{2\pi\omega}{\varepsilon_p}",
            ["dither.eps_a", "dither.eps_p"],
        )

    def demodulator(self) -> list[Node]:
        controller = self._subject.controller
        says = (
            "Demodulation multiplies the cost by the dither's wave. On average, the product is "
            "the slope of the cost."
        )
        cost = r"\varphi"
        if controller.has_washout:
            says += " A washout filter first removes the cost's slow part."
            cost = r"(\varphi - \bar\varphi)"
        paths = []
        if "washout_minutes" in declared(type(controller)):
            paths.append(self._subject.path_of("washout_minutes"))
        latex = rf"g = {cost}\,\frac{{2}}{{\varepsilon_a}}{_WAVE}"
        product = self._block("junction", "Demodulation", "×", says, latex, paths)
        return [product, self.scope("gradient", "product g")]
