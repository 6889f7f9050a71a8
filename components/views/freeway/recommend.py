"""One button from a road to the policy that its signs should run, with the evidence."""

from typing import Any

from dash import html

from components.controls import widgets
from components.controls.freeway import goal_choice, sign_rules, standard_sliders
from components.controls.parts import folded
from components.state.options import Parked
from components.state.page import Page
from components.state.visitor_jobs import JobResult, PageJob
from components.views import job_panel, previews, warning_box
from components.views.freeway import check
from isc_core.charts.recommendation import trade_off, trip_tolls
from isc_core.errors import InputError
from isc_core.freeway.race import goal_of
from isc_core.freeway.verdicts import peak_share, whole_hours
from isc_core.scenario import today
from isc_core.scenario.links import from_token
from isc_core.scenario.schema import MAX_CONTROLLERS, Scenario
from isc_core.tasks.decide.account import ON_OTHER_DAYS
from isc_core.tasks.decide.proposals import policy_key
from isc_core.tasks.recommend import advice, handover, handover_file, posting, short_answer
from isc_core.tasks.recommend.adoption import adopted, shared_settings
from isc_core.tasks.recommend.contest import Provisional
from isc_core.tasks.recommend.recommendation import Recommendation
from isc_core.wording import counted, listed, whole_dollars

TITLE = "Recommendation"
_CHECKED = 2
START = "Recommend a policy"


def _question(scenario: Scenario) -> list[Any]:
    road, minutes = scenario.highway, scenario.run.minutes
    todays = today.policy(scenario).controllers[0], today.label(scenario), scenario.run.u0
    return [road, scenario.days, scenario.operations, minutes, goal_of(scenario), todays]


def _settings(page: Page) -> dict[str, Any]:
    keep_form = page.options.keep_form and today.charges(page.scenario)
    return {"incidents": page.options.incidents, "keep_form": keep_form}


def _offered(found: Recommendation) -> list[Scenario]:
    """Every policy that the page lets the user adopt."""
    return [each.policy for each in found.policies] + [each.policy for each in found.options]


def _has_same_rivals(now: Scenario, asked: Scenario, found: Recommendation) -> bool:
    """Says whether the user's own policies are still those that the tuned ones were compared with.

    Adopting puts tuned policies first, and switches off the last of the user's if there is no room.
    """
    racing = [each.anonymous for each in now.controllers]
    compared = [each.anonymous for each in asked.controllers]
    if racing == compared:
        return True
    offered = [policy.controllers[0] for policy in _offered(found)]
    if racing[0] not in offered:
        return False
    own_now = [each for each in racing if each not in offered]
    own_then = [each for each in compared if each not in offered]
    has_tuned = any(each in offered and each not in compared for each in racing)
    if has_tuned:
        own_then = own_then[: len(own_now)]
    return own_now == own_then


def _has_same_shared_settings(now: Scenario, asked: Scenario, found: Recommendation) -> bool:
    """Says whether the settings that policies share are as they were, or as adopting set them."""
    known = [asked, *_offered(found)]
    has_known_dither = now.dither in [each.dither for each in known]
    return has_known_dither and now.objective in [each.objective for each in known]


def _is_asked_or_adopted(page: Page, asked: Scenario, found: Recommendation) -> bool:
    now = page.scenario
    return (
        _question(now) == _question(asked)
        and _has_same_rivals(now, asked, found)
        and _has_same_shared_settings(now, asked, found)
    )


JOB = PageJob("recommend", _settings, _is_asked_or_adopted)


def is_adopted(page: Page, found: Recommendation) -> bool:
    policy, scenario = found.best.policy, page.scenario
    if scenario.controllers[0].anonymous != policy.controllers[0]:
        return False
    return scenario.replace(shared_settings(policy)) == scenario


def render(page: Page) -> html.Div:
    buttons = job_panel.panel(page, "recommend", START, "start_recommending", with_csv=False)
    settings = html.Div(
        [
            goal_choice(page.scenario),
            *standard_sliders(),
            *sign_rules(page.scenario, "toll_min", "toll_max", "max_change"),
            widgets.option("incidents"),
            _form_switch(page),
        ],
        className="sliders",
    )
    asking = job_panel.asking(
        "What should the signs charge?",
        "This finds the best toll policy for your road. Every kind of policy is tuned for your "
        "goal and limits, then tested on held-out days and compared with today's policy, which "
        f"is {today.label(page.scenario)}.",
        settings,
        buttons,
        *_if_nobody_pays(page),
    )
    so_far = _so_far(page)
    result = JOB.result(page)
    if result is None:
        return widgets.grid("recommend", asking, *(so_far or [previews.of_recommendation()]))
    cards = [*so_far, *_answer(page, result)]
    return widgets.grid("recommend", *job_panel.in_order(result, asking, cards))


def _if_nobody_pays(page: Page) -> list[html.Div]:
    if page.scenario.freeway.has_payers:
        return []
    why = "Nobody may pay on today's road. Choose a proposal with a toll, and find its best toll."
    way = widgets.setter("Go to Decision", {"options.view": "decision"})
    return [widgets.row(widgets.note(why), way)]


def _form_switch(page: Page) -> widgets.Widget | None:
    if not today.charges(page.scenario):
        return None
    return widgets.switch(
        "options.keep_form",
        f"Tune {today.label(page.scenario)} as it is",
        "Keep the form of today's rule, and change only its numbers.",
    )


def _so_far(page: Page) -> list[Any]:
    if (told := job_panel.provisional(page, "recommend")) is None:
        return []
    best = Provisional(**told)
    asked = from_token(page.options.jobs["recommend"].scenario)
    policy = asked.replace({"controllers": [best.controller]})
    text = (
        f"{handover.in_words(policy.controllers[0])}. It holds {asked.freeway.standard_text} for "
        f"{peak_share(best.share)} of the peak, with {whole_hours(best.delay)} of delay and "
        f"{whole_dollars(best.revenue)} of revenue a day."
    )
    caution = "These figures are provisional, since they come from a few of the search's own days."
    stop = widgets.button("Stop here and examine it", "cut_job_short", kind="recommend")
    parts = widgets.note(caution, "caution"), html.P(text), widgets.row(stop)
    return [widgets.card("The best so far", *parts, look="wide")]


def chart(page: Page, found: Recommendation, **more: Any) -> widgets.Widget:
    caption = (
        "Each point is a policy that meets the standard, and higher and further left is better. "
        "The star is the recommended policy, and hollow points were tuned for the other goal."
    )
    caption += " Click one to adopt it." if more else ""
    figure = trade_off(page.theme, found)
    return widgets.chart("trade-off", "Revenue against delay", caption, figure, **more)


def _buttons(page: Page, result: JobResult[Recommendation]) -> html.Div:
    found = result.answer
    look = "primary" if found.meets_standard and not found.keeps_today else ""
    label = f"Adopt {found.best.label} all the same" if found.keeps_today else "Adopt it"
    adopting: Any = widgets.button(label, "adopt_policy", look)
    if is_adopted(page, found):
        adopting = html.B("It is first in your list of policies.")
    on_paper = None
    if rival := short_answer.on_paper(found):
        label = f"Adopt the best on paper, {found.best_on_paper.label}"
        on_paper = widgets.button(label, "adopt_policy", title=rival, on_paper=True)
    remedy = None
    if found.remedies and found.remedies[0].share_at_45_mph > found.best.share:
        change = found.remedies[0].change
        remedy = widgets.button(f"Try it: {change}", "try_remedy", "primary", index=0)
    return widgets.row(
        remedy,
        adopting,
        on_paper,
        widgets.button("Check it in SUMO", "check_recommended"),
        widgets.button("Report to print", "save_report") if result.is_current else None,
    )


def _second_opinion(page: Page, result: JobResult[Recommendation]) -> list[Any]:
    """What SUMO said, once the recommended policy has been checked in it."""
    opinion = check.JOB.current_answer(page)
    if opinion is None or not is_adopted(page, result.answer):
        return []
    doubts = opinion.doubts(page.scenario.labels[0])
    if not doubts:
        return [widgets.note("SUMO, a second simulator, agrees with these figures.")]
    disagreement = f"The check in SUMO disagrees. {' '.join(doubts)}"
    return [warning_box.of_result(result, "Recommend again.", [disagreement])]


def _verdict(page: Page, result: JobResult[Recommendation]) -> html.Section:
    found = result.answer
    statements = [
        html.Div([html.Dt(heading), html.Dd(text)])
        for heading, text in short_answer.statements(found).items()
    ]
    old = job_panel.marked_if_old(result, "Recommend again.")
    return widgets.card(
        "The recommendation",
        html.Div(old),
        html.P(short_answer.headline(found), className="finding"),
        html.Dl(statements, className="statements"),
        widgets.note(ON_OTHER_DAYS),
        html.Div([] if old else _second_opinion(page, result)),
        _buttons(page, result),
        look="wide",
    )


def _evidence(page: Page, found: Recommendation) -> html.Section:
    remedies = [
        widgets.button(f"Try it: {each.change}", "try_remedy", index=index)
        for index, each in enumerate(found.remedies)
        if index and each.share_at_45_mph >= found.standard
    ]
    contents = [
        html.Ul([html.Li(text) for text in short_answer.further(found)]),
        widgets.row(*remedies, widgets.button("Race all the tuned policies", "race_tuned")),
        *([chart(page, found, onPoint="adopt_point")] if found.options else []),
        html.H3("Results on held-out days"),
        widgets.table("Tuned policies", *advice.ranking(found)),
        widgets.note(advice.basis(found)),
        html.H3("Sensitivity tests"),
        widgets.table("Sensitivity tests", *advice.stresses(found)),
        widgets.note(advice.stress_basis(found)),
    ]
    return html.Section(folded("See the evidence", *contents), className="card wide")


def _answer(page: Page, result: JobResult[Recommendation]) -> list[Any]:
    found = result.answer
    entries = advice.old_and_new(found) or advice.policy_table(found)
    entering = widgets.card(
        short_answer.table_heading(found),
        widgets.table("The policy", *entries, look="long"),
        widgets.note(handover.sign_rules(found.best.policy)),
        widgets.row(
            widgets.button("Policy CSV", "save_job", kind="recommend"),
            widgets.button("Vendor's file, with tests", "save_handover"),
        ),
    )
    return [_verdict(page, result), _toll_chart(page, found), entering, _evidence(page, found)]


def _toll_chart(page: Page, found: Recommendation) -> widgets.Widget:
    caption = f"The toll for a trip through every zone, as the mean over {posting.DAYS} days."
    figure = trip_tolls(page.theme, found)
    return widgets.chart("trip-toll", "The toll through the day", caption, figure)


def start_recommending(page: Page) -> None:
    page.choose(view="recommend")
    JOB.start(page)


def _adopt(page: Page, found: Recommendation, *policies: Scenario) -> list[str]:
    """They go first, in place of others from this search. It gives their identities."""
    zones = found.scenario.highway.tolls
    if page.scenario.highway.tolls != zones:
        raise InputError(f"That policy was tuned for {counted(zones, 'zone')}. Recommend again.")
    tuned = {policy.controllers[0] for policy in _offered(found)}
    tuned -= {each.anonymous for each in job_panel.asked_of(page, "recommend").controllers}
    adoption = adopted(page.scenario, policies, replaced=tuned)
    page.adopt(adoption.scenario)
    parked = [Parked(settings=each, place=MAX_CONTROLLERS) for each in adoption.left_out]
    page.choose(parked=(*page.options.parked, *parked), policy="")
    page.choose(proposal=policy_key(adoption.ids[0]))
    leaders = adoption.scenario.labels[: len(adoption.ids)]
    page.tell(
        f"{listed(leaders)} now {'lead' if leaders[1:] else 'leads'} the list. Today's policy is "
        f"still {today.label(adoption.scenario)}."
    )
    if parked:
        page.tell(
            "There was no room for all of your own policies, so the last ones are switched off."
        )
    return adoption.ids


def adopt_policy(page: Page, on_paper: bool = False) -> None:
    found: Recommendation = job_panel.answer(page, "recommend")
    _adopt(page, found, (found.best_on_paper if on_paper else found.best).policy)


def adopt_point(page: Page, x: float, y: float) -> None:
    found: Recommendation = job_panel.answer(page, "recommend")
    if found.options:
        nearest = min(
            found.options, key=lambda o: abs(o.figures.delay_hours - x) + abs(o.figures.revenue - y)
        )
        _adopt(page, found, nearest.policy)


def race_tuned(page: Page) -> None:
    found: Recommendation = job_panel.answer(page, "recommend")
    _adopt(page, found, *(each.policy for each in found.policies))
    page.choose(view="race")


def check_recommended(page: Page) -> None:
    """Beside today's policy and its nearest rival, so that the order is checked too."""
    found: Recommendation = job_panel.answer(page, "recommend")
    leaders = _adopt(page, found, *(each.policy for each in found.policies[:_CHECKED]))
    check.start_check(page, only=tuple(leaders))


def save_handover(page: Page) -> None:
    found: Recommendation = job_panel.answer(page, "recommend")
    page.download("handover.json", handover_file.to_json(found.best.policy), "application/json")


def try_remedy(page: Page, index: int) -> None:
    remedies = job_panel.answer(page, "recommend").remedies
    if not 0 <= index < len(remedies):
        raise InputError("That remedy is no longer here. Recommend again.")
    page.adopt(page.scenario.replace(remedies[index].changes))
    start_recommending(page)


ACTIONS = (
    start_recommending,
    adopt_policy,
    adopt_point,
    race_tuned,
    check_recommended,
    try_remedy,
    save_handover,
)
