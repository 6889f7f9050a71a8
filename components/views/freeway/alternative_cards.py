"""An alternative as a readable list of changes, which opens into an editor with its toll's run."""

import re
from typing import Any

from dash import html

from components.actions.alternatives import COPY_OF
from components.controls import parts, tables, widgets
from components.state.page import Page
from isc_core.charts.freeway import ByClock
from isc_core.errors import InputError
from isc_core.freeway.race import FreewayResult
from isc_core.model.controllers import CONTROLLERS
from isc_core.model.freeway.travellers import RULES
from isc_core.parameters import Parameter
from isc_core.scenario import paths
from isc_core.scenario import today as todays
from isc_core.scenario.appraisal import Alternative
from isc_core.scenario.schema import Scenario
from isc_core.tasks.compare import alternatives, description
from isc_core.tasks.simulation import require_within_limits
from isc_core.wording import authored, dollars, whole_dollars

_LANES = {
    "wider": "Add a general lane along the whole road",
    "narrower": "Remove a general lane along the whole road",
    "new express lane": "Add an express lane",
    "converted lane": "Turn a general lane into an express lane",
}
# The numbers that are offered as changes, by the heading that they are listed under.
_NUMBERS = {
    "The sign's rules": re.compile(r"operations\.\w+"),
    "The road and its drivers": re.compile(r"highway\.\w+"),
    "The travellers": re.compile(r"highway\.travellers\.\d+\.\w+"),
    "One section": re.compile(r"highway\.sections\.\d+\.(?!milepost)\w+"),
    "An incident": re.compile(r"days\.incidents\.\d+\.\w+"),
}
_FIELD = re.compile(r"\b(?:highway|operations|days|run|controllers)(?:\[\d+\]|\.[a-z_]\w*)+")


def card(page: Page, index: int) -> html.Div:
    today = page.scenario
    alternative = (today.alternatives or ())[index]
    name = alternatives.names(today)[index + 1]
    changed = None
    try:
        scenario = alternatives.changed_by(today, alternative)
        require_within_limits(scenario)
        changed = scenario
        toll = html.P([html.B("Policy: "), description.policy(changed)])
    except InputError as error:
        toll = html.P(_trouble(today, error), className="trouble", role="status")
    removing = _button("Remove", f"Remove {name}", "remove_alternative", called=name)
    if page.options.alternative == index:
        closing = widgets.setter("Done", {"options.alternative": None})
        contents = [
            html.Div(
                [*_editor(today, index, changed), toll, widgets.row(closing, removing)],
                className="editor",
            ),
            html.Div(_run(page, changed) if changed else None),
            widgets.Widget("BringIntoView"),
        ]
        return html.Div(contents, className="alternative open", key=f"open {index}")
    lines = [line.text for line in description.changes(today, alternative)]
    editing = _button("Edit", f"Edit {name}", "edit_alternative", index=index)
    contents = [
        html.Div([html.H3(name), editing, removing], className="title"),
        html.Ul([html.Li(text) for text in lines or ["The road is the same as today's."]]),
        toll,
        _cost_box(index),
    ]
    return html.Div(contents, className="alternative", key=f"closed {index}")


def _button(label: str, spoken: str, action: str, **arguments: Any) -> widgets.Widget:
    """A button whose short label is the same on every card, and so is spoken in full."""
    return widgets.Widget(
        "Button", label=label, spoken=spoken, action={"name": action, **arguments}
    )


def _trouble(today: Scenario, error: InputError) -> str:
    numbers = description.numbers_of(today)

    def label(found: re.Match[str]) -> str:
        path = found[0].replace("[", ".").replace("]", "")
        if path.startswith("controllers."):
            return f"Its policy's {path.rpartition('.')[2]}"
        return paths.title(today, path, numbers[path][0]) if path in numbers else found[0]

    return f"This cannot be compared yet. {_FIELD.sub(label, str(error))}"


def _cost_box(index: int) -> html.Span:
    unit = widgets.unit_of("$")
    box = widgets.Widget(
        "NumberBox",
        path=f"scenario.alternatives.{index}.capital_cost",
        label=f"Capital cost {index + 1}",
        placeholder="not entered",
        **unit,
    )
    return html.Span([html.Span(f"Capital cost ({unit['unit']})"), box], className="choice")


def _editor(today: Scenario, index: int, changed: Scenario | None) -> list[Any]:
    alternative = (today.alternatives or ())[index]
    numbers = description.numbers_of(today)
    name = widgets.Widget("TextBox", path=f"scenario.alternatives.{index}.name", label="Name")
    lines = []
    for change in description.changes(today, alternative):
        path = change.paths[0]
        shown: Any = html.Span(change.text)
        is_one_value = len(change.paths) == 1 and path in numbers
        if is_one_value and not isinstance(alternative.changes[path], list | dict):
            shown = _number_box(today, index, path, *numbers[path])
        removing = _button(
            "×",
            f"Remove the change: {change.text}",
            "remove_change",
            index=index,
            paths=change.paths,
        )
        lines.append(html.Li([shown, removing], key=path))
    return [
        widgets.row(name, _cost_box(index)),
        html.H3("What changes from today"),
        html.Ul(lines or html.Li("Nothing yet. Choose a change below."), className="changes"),
        _change_picker(today, index, changed or today, numbers),
        html.H3("The policy that it runs"),
        _policy_picker(today, index, alternative),
        html.Div(_policy_controls(index, alternative, changed or today)),
    ]


def _number_box(
    today: Scenario, index: int, path: str, parameter: Parameter, now: Any
) -> html.Span:
    label = paths.title(today, path, parameter)
    unit = widgets.unit_of(parameter.unit)
    box = widgets.Widget(
        "ChangeBox",
        index=index,
        change=path,
        label=label,
        value=(today.alternatives or ())[index].changes[path],
        usual=parameter.slider,
        **unit,
    )
    beside = f"{unit['unit']} (today: {description.amount(now, parameter.unit)})"
    return html.Span([html.Span(label), box, html.Span(beside)], className="choice")


def _change_picker(
    today: Scenario, index: int, changed: Scenario, numbers: dict[str, tuple[Parameter, Any]]
) -> widgets.Widget:
    by_heading = {"Lanes": _LANES}
    if changed.freeway.tolls:
        rules = {rule: title for rule, (title, _) in RULES.items()}
        by_heading = {"Who may use the express lane": rules} | by_heading
    for heading, pattern in _NUMBERS.items():
        by_heading[heading] = {
            path: paths.title(today, path, parameter)
            for path, (parameter, _) in numbers.items()
            if pattern.fullmatch(path) and paths.is_in_use(today, path)
        }
    choices = {"": "Choose one…"}
    groups: dict[str, str] = {}
    for heading, offered in by_heading.items():
        choices |= offered
        groups |= dict.fromkeys(offered, heading)
    return widgets.choice(
        "Add a change",
        choices,
        value="",
        action="add_change",
        extra={"index": index},
        groups=groups,
    )


def _policy_picker(today: Scenario, index: int, alternative: Alternative) -> widgets.Widget:
    kinds = {kind: authored(model.plain_name) for kind, model in CONTROLLERS.items()}
    copies = {
        f"{COPY_OF}{identity}": f"A copy of {label}"
        for identity, label, each in zip(today.ids, today.labels, today.controllers, strict=True)
        if each.charges
    }
    groups = dict.fromkeys(kinds, "A policy of its own") | dict.fromkeys(copies, "From this page")
    return widgets.choice(
        "Policy",
        {"": f"The same as today ({todays.label(today)})"} | kinds | copies,
        value=alternative.policy.kind if alternative.policy else "",
        action="choose_alternatives_policy",
        extra={"index": index},
        groups=groups,
    )


def _policy_controls(index: int, alternative: Alternative, changed: Scenario) -> list[Any]:
    if alternative.policy is None:
        return []
    path = f"alternatives.{index}.policy"
    controls, _ = parts.sliders(alternative.policy, path)
    if alternative.policy.tables():
        controls.append(tables.of_policy(changed.under(alternative.policy), 0, path))
    return controls


def _race(page: Page, scenario: Scenario) -> FreewayResult:
    result = page.results.of_any_road(todays.policy(scenario))
    assert isinstance(result, FreewayResult)
    return result


def _run(page: Page, changed: Scenario) -> list[Any]:
    """The alternative's toll through the day, or its travel time if it has no toll."""
    result = _race(page, changed)
    label = todays.policy(changed).labels[0]
    figures = result.policies[label].figures
    today = _race(page, page.scenario).policies[todays.policy(page.scenario).labels[0]].figures
    road = changed.freeway
    by_clock = ByClock(result, page.theme, label)
    days = "The line is the mean of the days, and the band is their range."
    text = (
        f"At fixed demand, as on the Policies tab, it has {figures.delay_hours:,.0f} vehicle-hours "
        f"of delay a day, where today has {today.delay_hours:,.0f}."
    )
    if (road.v_free, road.miles) != (page.scenario.freeway.v_free, page.scenario.freeway.miles):
        text += " That leaves out the change in free-flow time, which the comparison counts."
    if not (road.tolls and road.has_payers):
        figure = by_clock.figure(lambda run: run.traces.general_minutes, "Time", "min")
        title = "Its travel time in the general lanes"
        return [widgets.chart("alternative_time", title, days, figure), html.P(text)]
    zone = min(page.options.segment, road.tolls - 1)
    zones = {place: f"zone {place + 1}" for place in range(road.tolls)}
    figure = by_clock.figure(lambda run: run.traces.toll[..., zone], "Toll", "$")
    text += (
        f" Its toll reaches {dollars(figures.highest_toll)}, and brings in "
        f"{whole_dollars(figures.revenue)} a day."
    )
    return [
        widgets.chart("alternative_toll", "Its toll through the day", days, figure),
        html.P(text),
        widgets.choice("Show", zones, path="options.segment") if len(zones) > 1 else None,
    ]
