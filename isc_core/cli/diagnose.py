"""Check that the road, dither and learning time scales are separated, and suggest remedies."""

import textwrap
from argparse import ArgumentParser, Namespace

from isc_core.cli import common
from isc_core.units import Units, writing_in


def add_arguments(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    common.add_output(parser)


def execute(options: Namespace) -> None:
    from isc_core.lab.diagnosis import diagnose

    scenario = common.scenario_from(options)
    # A finding is worded as it is made, and the JSON holds those words.
    with writing_in(Units() if options.json else common.units_from(options)):
        diagnosis = diagnose(scenario)
    rows = [[finding.level, textwrap.fill(finding.text, 88)] for finding in diagnosis.findings]
    nothing = (
        "There is nothing to diagnose: the road has no problem, and no controller uses the dither."
    )
    text = common.table(["Check", "Finding"], rows) if rows else nothing
    if diagnosis.scope:
        text = f"{diagnosis.scope}\n\n{text}"
    common.deliver(options, diagnosis.summary(), str, lambda: text)
