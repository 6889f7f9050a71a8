"""Keeps the docs in step with the code. Run as a module, it rewrites the generated pages."""

import re

from components.lessons import parse_lesson
from components.manual.pages import anchor_of
from isc_core import simulate
from isc_core.model.controllers import CONTROLLERS
from isc_core.model.controllers.schedule import Slot
from isc_core.model.days import Days, DemandPoint, Incident
from isc_core.model.freeway.road import Freeway
from isc_core.model.freeway.sections import Section
from isc_core.model.freeway.travellers import Traveller
from isc_core.model.highways import HIGHWAYS, Highway
from isc_core.model.highways.corridor import Segment
from isc_core.model.loop import Dither
from isc_core.model.objectives import Objective
from isc_core.model.operations import Operations
from isc_core.parameters import declared
from isc_core.scenario.appraisal import Alternative, Appraisal
from isc_core.scenario.events import Event
from isc_core.scenario.run import Run
from isc_core.wording import authored
from tests.api_reference import api_page
from tests.processes import ROOT

SECTIONS = {
    "`highway`, every kind in the lab": Highway,
    **{f"`highway`: `{kind}`": model for kind, model in HIGHWAYS.items()},
    "`highway.segments`": Segment,
    "`highway`: `freeway`": Freeway,
    "`highway.sections`": Section,
    "`highway.travellers`": Traveller,
    **{f"`controllers`: `{kind}`": model for kind, model in CONTROLLERS.items() if declared(model)},
    "`controllers`: a `schedule`'s `slots`": Slot,
    "`objective`": Objective,
    "`dither`": Dither,
    "`run`": Run,
    "`operations`": Operations,
    "`days`": Days,
    "`days.demand`": DemandPoint,
    "`days.incidents`": Incident,
    "`events`": Event,
    "`alternatives`": Alternative,
    "`appraisal`": Appraisal,
}


def parameters_page():
    lines = ["# Parameters", "", "Written from their declarations by `python -m tests.test_docs`."]
    for heading, section in SECTIONS.items():
        lines += [
            "",
            f"## {heading}",
            "",
            "| Field | Meaning | Default | Allowed | Tuned over |",
            "|---|---|---|---|---|",
        ]
        for name, parameter in declared(section).items():
            if section in HIGHWAYS.values() and name in declared(Highway):
                continue
            field = section.model_fields[name]
            default = (
                "required"
                if field.is_required()
                else "off"
                if field.default is None
                else f"{field.default:g}"
            )
            tuned = "{:g} to {:g}".format(*parameter.search) if parameter.search else ""
            name_and_symbol = f"{parameter.label} {parameter.symbol}".strip()
            meaning = authored(f"{name_and_symbol}. {parameter.help}")
            lines.append(f"| `{name}` | {meaning} | {default} | {parameter.allowed()} | {tuned} |")
    return "\n".join(lines) + "\n"


def test_the_table_of_parameters_is_current():
    assert (ROOT / "docs/reference/parameters.md").read_text(encoding="utf-8") == parameters_page()


def test_the_api_reference_is_current():
    assert (ROOT / "docs/reference/api.md").read_text(encoding="utf-8") == api_page()


def test_every_link_leads_to_a_file_and_a_heading():
    for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]:
        for file, _, anchor in (
            link.partition("#")
            for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text(encoding="utf-8"))
        ):
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            if anchor:
                headings = re.findall(r"^#+ (.+)", target.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in [anchor_of(heading) for heading in headings], (
                    page.name,
                    anchor,
                )


def test_the_example_lesson_loads_and_is_true():
    example = re.search(
        r"```toml\n(.*?)```",
        (ROOT / "docs/guides/lessons.md").read_text(encoding="utf-8"),
        re.DOTALL,
    )[1]
    lesson = parse_lesson(example.encode())
    assert simulate(lesson.scenario(0)).runs[1].overshoot > 2
    assert simulate(lesson.scenario(1)).runs[1].status == "unsettled"


if __name__ == "__main__":
    (ROOT / "docs/reference/parameters.md").write_text(parameters_page(), encoding="utf-8")
    (ROOT / "docs/reference/api.md").write_text(api_page(), encoding="utf-8")
