"""One button from a road to the policy that its signs should run, with the evidence."""

from typing import Any

from dash import html

from components import job_panel, widgets
from components.controls.freeway import goal_choice, sign_rule
from components.figures.recommendation import trade_off
from components.page import Page
from components.views.freeway.check import start_check
from isc_core.errors import InputError
from isc_core.freeway.race import goal_of
from isc_core.freeway.recommend import advice, handover
from isc_core.freeway.recommend.recommendation import Recommendation
from isc_core.scenario.schema import Scenario

TITLE = "Recommend"
START = "Recommend a policy"


def _question(scenario: Scenario) -> list[Any]:
    return [
        scenario.highway,
        scenario.days,
        scenario.operations,
        scenario.run.minutes,
        goal_of(scenario),
    ]


def is_current(page: Page, found: Recommendation) -> bool:
    """Is it for the road, the goal and the limits that are on the page now?"""
    asked = page.options.standard / 100, page.options.incidents
    return _question(found.scenario) == _question(page.scenario) and asked == (
        found.standard,
        found.incidents,
    )


def render(page: Page) -> html.Div:
    buttons, found = job_panel.panel(page, "recommend", START, "start_recommending", with_csv=False)
    settings = html.Div(
        [
            goal_choice(page.scenario),
            widgets.option("standard"),
            *map(sign_rule, ("toll_min", "toll_max", "max_change")),
            widgets.option("incidents"),
        ],
        className="sliders",
    )
    asking = widgets.card(
        "What should the signs charge?",
        widgets.note(
            "Every kind of policy is tuned for your goal and limits, then tried on other days."
        ),
        settings,
        buttons,
        look="wide",
    )
    if found is None:
        return html.Div([asking], className="grid", id="recommend")
    first, *rest = _answer(page, found)
    cards = [first, *rest, asking] if is_current(page, found) else [asking, first, *rest]
    return html.Div(cards, className="grid", id="recommend")


def chart(page: Page, found: Recommendation, **more: Any) -> widgets.Widget:
    caption = (
        "Each point meets the standard; up and left is better. The star is recommended, and "
        "hollow points were tuned for the other goal."
    )
    return widgets.chart(
        "trade-off",
        "Revenue against delay",
        caption + (" Click one to adopt it." if more else ""),
        trade_off(page.theme, found),
        **more,
    )


def _answer(page: Page, found: Recommendation) -> list[Any]:
    adopted = page.scenario.controllers == found.best.policy.controllers
    stale = "The road or the limits have changed since. Recommend again."
    tools = widgets.row(
        html.B("Adopted.") if adopted else widgets.button("Adopt it", "adopt_policy", "primary"),
        widgets.button("Report to print", "save_report") if is_current(page, found) else None,
        widgets.button("Check it in SUMO", "check_recommended"),
        widgets.button("Race all the tuned policies", "race_tuned"),
    )
    remedies = [
        widgets.button(
            f"Try it: {each.change[0].lower()}{each.change[1:]}", "try_remedy", index=index
        )
        for index, each in enumerate(found.remedies)
        if each.share_at_45_mph >= found.standard
    ]
    verdict = widgets.card(
        "The recommendation",
        html.Div([] if is_current(page, found) else widgets.note(stale, "caution")),
        html.P(advice.headline(found), className="finding"),
        html.Ul([html.Li(text) for text in advice.comparisons(found)]),
        html.Div([widgets.note(text, "caution") for text in advice.risks(found)]),
        tools if found.meets_standard else widgets.row(*remedies, *tools.children[1:]),
        look="wide",
    )
    entering = widgets.card(
        f"What to enter: {found.best.label}",
        widgets.table("The policy", *advice.policy_table(found), look="long"),
        widgets.note(handover.sign_rules(found.best.policy)),
        widgets.row(widgets.button("Policy CSV", "save_job", kind="recommend")),
        look="" if found.options else "wide",
    )
    return [
        verdict,
        entering,
        *([chart(page, found, onPoint="adopt_point")] if found.options else []),
        widgets.card(
            "On days that the search never saw",
            widgets.table("Tuned policies", *advice.ranking(found)),
            widgets.note(advice.basis(found)),
            look="wide",
        ),
        widgets.card(
            "Under stress",
            widgets.table("Stress", *advice.stresses(found)),
            widgets.note(advice.stress_basis(found)),
            look="wide",
        ),
    ]


def start_recommending(page: Page) -> None:
    page.choose(view="recommend")
    job_panel.start(
        page, "recommend", standard=page.options.standard, incidents=page.options.incidents
    )


def _adopt(page: Page, found: Recommendation, policy: Scenario) -> None:
    page.adopt(found.scenario.model_copy(update={"controllers": policy.controllers}))


def adopt_policy(page: Page) -> None:
    found = job_panel.answer(page, "recommend")
    _adopt(page, found, found.best.policy)


def adopt_point(page: Page, x: float, y: float) -> None:
    found: Recommendation = job_panel.answer(page, "recommend")
    if found.options:
        nearest = min(
            found.options, key=lambda o: abs(o.figures.delay_hours - x) + abs(o.figures.revenue - y)
        )
        _adopt(page, found, nearest.policy)


def race_tuned(page: Page) -> None:
    page.adopt(job_panel.answer(page, "recommend").scenario)
    page.choose(view="race", policy="")


def check_recommended(page: Page) -> None:
    """Beside its two nearest rivals, so that the order is checked too."""
    tuned = job_panel.answer(page, "recommend").scenario
    page.adopt(tuned.model_copy(update={"controllers": tuned.controllers[:3]}))
    page.choose(policy="")
    start_check(page)


def try_remedy(page: Page, index: int) -> None:
    remedies = job_panel.answer(page, "recommend").remedies
    if not 0 <= index < len(remedies):
        raise InputError("That remedy is no longer here. Recommend again.")
    page.adopt(page.scenario.replace(remedies[index].changes))
    start_recommending(page)


ACTIONS = (start_recommending, adopt_policy, adopt_point, race_tuned, check_recommended, try_remedy)
