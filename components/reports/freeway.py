"""The report on a freeway's policies."""

from contextlib import suppress

from components.reports import decision
from components.reports.contents import Contents, Part, caveat
from components.state.page import Page
from components.views.comparison import settings_of
from components.views.freeway import alternatives, build, check, fit, model, policies, recommend
from isc_core.errors import InputError
from isc_core.freeway import descriptions, verdicts
from isc_core.tasks.compare import account, description
from isc_core.tasks.decide.account import ON_OTHER_DAYS
from isc_core.tasks.recommend import advice, handover, short_answer
from isc_core.tasks.recommend.recommendation import Recommendation
from isc_core.wording import percent


def contents(page: Page) -> Contents:
    """Always of the scenario on the page. A result for another is left out, and it says so."""
    found = recommend.JOB.current_answer(page)
    advised = _recommended(page, found) if found else []
    second = _second_opinion(page)
    if advised and second:
        advised[1].points.append(f"In SUMO, a second simulator: {second[0].lead}")
    compared = _compared(page)
    as_set = _as_set(page, "The scenario as it stands" if advised or compared else "The finding")
    used = {
        "recommend": ("recommendation", advised),
        "check": ("check", second),
        "compare": ("comparison", compared),
    }
    for kind, (name, parts) in used.items():
        if not parts and (kind in page.options.finished or kind in page.options.earlier):
            as_set[0].paragraphs.append(
                f"A {name} made for earlier settings is left out of this report."
            )
    return Contents(
        [
            *_decided(page),
            *compared,
            *advised,
            *as_set,
            *second,
            *_reproduced(page),
            *_details(page),
        ],
        settings_of(page.scenario),
    )


def _decided(page: Page) -> list[Part]:
    """The first page, unless the proposal cannot be run."""
    with suppress(InputError):
        return [decision.sheet(page)]
    return []


def _compared(page: Page) -> list[Part]:
    found = alternatives.JOB.current_answer(page)
    if found is None:
        return []
    first_page = Part(
        "Should this lane be priced?",
        account.headline(found),
        [descriptions.road_sentence(page.scenario)],
        [
            *account.runners_up(found),
            *account.cautions(found),
            account.reconciliation(found),
            account.left_out(),
        ],
        tables=[account.standings(found)],
    )
    compared = Part(
        "What was compared",
        tables=[description.table(found.scenario)],
        charts=[alternatives.chart(page, found, in_print=True)],
        starts_page=True,
    )
    method = Part("How it was compared", paragraphs=[account.basis(found)])
    tables = [Part(title, tables=[table]) for title, table in account.tables(found).items()]
    return [first_page, compared, method, *tables]


def _recommended(page: Page, found: Recommendation) -> list[Part]:
    scenario = page.scenario
    goal = (
        f"The goal is the {verdicts.GOALS[found.goal].lower()}, with the express lane at "
        f"{scenario.freeway.standard_text} for {percent(found.standard)} of the peak "
        f"({verdicts.peak_text(scenario)})."
    )
    statements = short_answer.statements(found).values()
    charts = [recommend.chart(page, found)] if found.options else []
    return [
        Part("The road", paragraphs=[f"{descriptions.road_sentence(scenario)} {goal}"]),
        Part("The recommendation", short_answer.headline(found), [ON_OTHER_DAYS], list(statements)),
        Part(
            "Other risks and comparisons" if found.meets_standard else "Why, and what would help",
            points=list(short_answer.further(found)),
        ),
        Part(
            short_answer.table_heading(found),
            paragraphs=[handover.sign_rules(found.best.policy)],
            tables=[advice.old_and_new(found) or advice.policy_table(found)],
            starts_page=True,
        ),
        Part(
            "The evidence",
            paragraphs=[advice.basis(found)],
            tables=[advice.ranking(found)],
            charts=charts,
        ),
        Part(
            "Sensitivity tests",
            paragraphs=[advice.stress_basis(found)],
            tables=[advice.stresses(found)],
        ),
    ]


def _second_opinion(page: Page) -> list[Part]:
    opinion = check.JOB.current_answer(page)
    if opinion is None:
        return []
    return [
        Part(
            "A second opinion from SUMO",
            opinion.finding(),
            [opinion.basis()],
            list(opinion.disagreements()),
            [opinion.table()],
            check.charts(page, opinion),
        )
    ]


def _reproduced(page: Page) -> list[Part]:
    """Only for the road that was built, whatever its policies are now."""
    built = build.JOB.current_answer(page)
    if built is None or built.scenario.highway != page.scenario.highway:
        return []
    tables = [*built.closeness_tables().values(), built.sources()]
    return [
        Part(
            "Does the model reproduce the measurements?",
            built.finding(),
            built.about_today(),
            [*built.cautions(), *built.assumptions()],
            [each for each in tables if each[1]],
            starts_page=True,
        ),
        Part("Measured beside modelled", charts=fit.charts(page, built), starts_page=True),
    ]


def _details(page: Page) -> list[Part]:
    road, label = page.scenario.freeway, policies.focus(page)
    people = descriptions.class_table(road, page.freeway.policies[label].figures, f"Under {label}")
    return [
        Part(
            "Who travels",
            tables=[descriptions.travellers_table(road), *([people] if road.tolls else [])],
        ),
        Part("Charts", charts=list(policies.charts(page).values())),
        Part("The road's sections", tables=[descriptions.sections_table(page.scenario.freeway)]),
        Part("Assumptions and limits", points=list(model.LIMITS)),
    ]


def _as_set(page: Page, title: str) -> list[Part]:
    scenario, result = page.scenario, page.freeway
    schedules = [
        descriptions.schedule_table(each, label)
        for label, each in zip(scenario.labels, scenario.controllers, strict=True)
        if each.slot_hours
    ]
    return [
        Part(
            title,
            verdicts.finding(result),
            [descriptions.road_sentence(scenario), caveat(scenario)],
            list(verdicts.remarks(result)),
        ),
        Part(
            "The policies side by side",
            paragraphs=[verdicts.basis(scenario)],
            tables=[verdicts.table(verdicts.figures_by_label(result)), *schedules],
        ),
    ]
