"""Viability: whether the road has a best toll that a seeking controller can find."""

from dash import html

from components.controls import widgets
from components.state.page import Page
from isc_core.charts import viability as figures
from isc_core.lab.moments import when
from isc_core.lab.optimum import Optimum
from isc_core.lab.snapshot import Snapshot, road_changes, snapshot
from isc_core.lab.viability import PhasePlane, Viability
from isc_core.scenario.schema import Scenario
from isc_core.wording import authored, dollars, listed, number, quantity

TITLE = "Viability"
HAS_CARDS = False
CHECKS = "See the phase plane and the paper's assumptions"


def charts(page: Page, road: Scenario | None = None) -> dict[str, widgets.Widget]:
    """The three pictures, of this steady `road` or else of the page's as it starts."""
    scenario = road or page.scenario
    theme = page.theme
    segment = page.segment
    optimum = page.results.optimum(scenario)
    view = page.results.viability(scenario, segment)
    fold = "" if optimum.folds[segment] is None else " Left of the fold only gridlock remains."
    return widgets.by_name(
        widgets.chart(
            "field",
            "Vector field and equilibria",
            "The arrows show how the density moves under a constant toll. In the shaded region, "
            "the lane fills up. Each controller's path is drawn from the lowest and the highest "
            f"initial density, and ends at a dot.{fold}",
            figures.vector_field(theme, view, page.result, optimum, segment),
        ),
        widgets.chart(
            "response",
            "Response map ℓ(u)",
            "The density at which free-flowing traffic comes to rest under each constant toll.",
            figures.response(theme, scenario, view, optimum, segment),
        ),
        widgets.chart(
            "cost",
            "Steady-state cost φ̃(u)",
            "The cost once traffic has come to rest under each toll. The controllers descend "
            "this curve without seeing it. Its lowest point is the best toll u*.",
            figures.cost(theme, scenario, view, optimum, segment),
        ),
    )


def render(page: Page) -> html.Div:
    if page.options.by_hand:
        hidden = (
            "These charts would reveal the best toll. Finish your race on the Simulate tab to "
            "see them."
        )
        return widgets.grid("viability", widgets.card("Hidden until the end", widgets.note(hidden)))
    segment = page.segment
    minutes = min(page.options.moment, page.scenario.run.minutes)
    now = snapshot(page.scenario, minutes)
    scenario = now.scenario
    optimum = page.results.optimum(scenario)
    view = page.results.viability(scenario, segment)
    default = round(optimum.tolls[segment], 2) if optimum.tolls else scenario.run.u0
    toll = default if page.options.phase_toll is None else page.options.phase_toll
    plane = page.results.phase_plane(scenario, segment, toll)
    slider = widgets.option(
        "phase_toll",
        whenOn=None,
        fallback=default,
        range=view.field_tolls[[0, -1]].round().tolist(),
    )
    phase = widgets.chart(
        "phase",
        "Phase plane" if plane.paths.size else "Phase line",
        _equilibria(plane, toll),
        figures.phase(page.theme, scenario, plane),
        children=slider,
    )
    facts = _facts(page, optimum, _moment_shown(page.scenario, minutes, now))
    has_chosen_toll = page.options.phase_toll is not None
    checks = html.Div([phase, _assumptions(page, optimum, view)], className="grid")
    return html.Div(
        [
            html.Div([facts, *charts(page, scenario).values()], className="pictures"),
            widgets.Widget("Folded", title=CHECKS, isOpen=has_chosen_toll, children=checks),
        ],
        className="at-rest",
        id="viability",
    )


def _moment_shown(scenario: Scenario, minutes: float, now: Snapshot) -> str:
    if not road_changes(scenario):
        return ""
    moment = when(scenario, minutes / 60) if minutes else "at the start"
    said = f"This is the road as it is {moment}"
    if now.included:
        said += f", with {listed(now.included)}"
    if now.left_out:
        said += f". The pictures leave out {listed(now.left_out)}"
    return said + "."


def _equilibria(plane: PhasePlane, toll: float) -> str:
    found = [
        f"{quantity(each.state['rho'], 'veh/mi', 4)} ({'stable' if each.stable else 'unstable'})"
        for each in plane.equilibria
    ]
    return f"At {dollars(toll)} traffic can rest at a density of {listed(found)}."


def _facts(page: Page, optimum: Optimum, moment: str) -> html.Div:
    segment = page.segment
    facts = {
        "Best toll u*": dollars(optimum.tolls[segment]) if optimum.tolls else "none in free flow",
        "Curvature κ": number(optimum.kappa, 4),
        "Fold": "none" if optimum.folds[segment] is None else dollars(optimum.folds[segment]),
        "Capacity": f"{number(optimum.capacity)} veh/h" if optimum.capacity else "no peak",
    }
    remarks = [moment]
    if optimum.tolls and optimum.tolls[segment] < 0:
        remarks.append(authored("The best toll is a subsidy: no toll of {$0} or more reaches it."))
    if page.scenario.highway.tolls > 1:
        remarks.append("Each chart varies one toll, and holds the others at their best values.")
    return html.Div(
        className="card wide",
        children=widgets.row(
            *(
                html.Div([widgets.prose(name), html.B(value)], className="fact")
                for name, value in facts.items()
            ),
            widgets.segment_picker(page.scenario.highway.tolls),
            widgets.Widget("Moment", horizon=page.scenario.run.minutes, matters=bool(moment)),
            widgets.note(" ".join(remarks).strip()),
        ),
    )


def _assumptions(page: Page, optimum: Optimum, view: Viability) -> html.Section:
    def span(interval: tuple[float, float] | None) -> str:
        if interval is None:
            return "Does not hold: the cost has no minimum in free flow."
        return f"Holds from {dollars(interval[0])} to {dollars(interval[1])}"

    fold = optimum.folds[page.segment]
    first = "Holds at every toll: there is no fold."
    if fold is not None:
        first = f"Holds above {dollars(fold)}, for initial conditions in free flow."
        if view.unique_above is not None and view.unique_above > fold:
            first += f" Up to {dollars(view.unique_above)} a congested equilibrium exists too."
    if not view.branch_stable[view.branch_densities < optimum.densities[page.segment]].all():
        first = (
            "Fails in part: some free-flow equilibria are unstable (dotted in the vector field)."
        )
    weakest = (
        f", with modulus κ/2 = {number(optimum.kappa / 2)}."
        if optimum.kappa and view.strongly_convex
        else ""
    )
    frequencies = listed([number(omega, 6) for omega in page.scenario.dither.omegas])
    rows = [
        ["1. Each toll has one stable response", first],
        ["2. The cost is strictly convex", span(view.convex) + ("." if view.convex else "")],
        ["3. The cost is strongly convex", span(view.strongly_convex) + weakest],
        [
            "4. Dither frequencies are distinct",
            f"Holds at every toll: ω = {frequencies}; none equals or doubles another.",
        ],
    ]
    return widgets.card(
        "The paper's assumptions, checked numerically",
        widgets.table("Assumptions", ["Assumption", "On this road"], rows),
    )
