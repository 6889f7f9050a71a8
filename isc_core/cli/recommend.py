"""Recommend a toll policy for a freeway."""

from argparse import ArgumentParser, Namespace

from isc_core.cli import common, console
from isc_core.units import writing_in

_RULES = {
    "toll_min": ("DOLLARS", "the sign's lowest toll"),
    "toll_max": ("DOLLARS", "the sign's highest toll"),
    "max_change": ("DOLLARS", "the most that a toll may change in one update"),
    "sensor_noise": (
        "SHARE",
        "the relative error of each detector reading (0.05 if the scenario has none)",
    ),
}


def add_arguments(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    parser.add_argument(
        "--goal",
        choices=("delay", "people", "revenue"),
        type=str.lower,
        help="what to optimise (default: the scenario's objective)",
    )
    parser.add_argument(
        "--standard",
        type=float,
        metavar="PERCENT",
        help="the percentage of each peak in which the lane must maintain its speed (default: "
        "the scenario's)",
    )
    parser.add_argument(
        "--incidents",
        type=float,
        metavar="RATE",
        help="the average number of incidents per day (default 0.1)",
    )
    parser.add_argument("--seed", type=int, help="the seed for the random days (default 0)")
    parser.add_argument(
        "--keep-form",
        action="store_true",
        help="keep the form of today's policy, and tune only its numbers",
    )
    rules = parser.add_argument_group("sign rules that override the scenario's operations")
    for name, (unit, help) in _RULES.items():
        rules.add_argument(f"--{name.replace('_', '-')}", type=float, metavar=unit, help=help)
    parser.add_argument("--save", metavar="FILE", help="also write the tuned scenario to FILE")
    parser.add_argument(
        "--handover",
        metavar="FILE",
        help="also write a JSON file for programming and testing the signs",
    )
    common.add_output(parser, "the policy as an operator would enter it")


def execute(options: Namespace) -> None:
    from isc_core.tasks.recommend import advice, handover, handover_file, short_answer
    from isc_core.tasks.recommend.job import recommend

    rules = {f"operations.{name}": value for name, value in common.given(options, *_RULES).items()}
    scenario = common.scenario_from(options).replace(rules)
    flags = "goal", "standard", "incidents", "seed", "keep_form"
    found = common.computed(recommend, scenario, options, *flags)

    def verdict() -> str:
        lines = [f"{name}: {text}" for name, text in short_answer.statements(found).items()]
        return "\n".join([short_answer.headline(found), *lines])

    def text() -> str:
        entries = advice.old_and_new(found) or advice.policy_table(found)
        tables = [
            (entries, handover.sign_rules(found.best.policy)),
            (advice.ranking(found), advice.basis(found)),
            (advice.stresses(found), advice.stress_basis(found)),
        ]
        noted = [f"{common.table(*each)}\n{note}" for each, note in tables]
        noted[0] = f"{short_answer.table_heading(found)}\n{noted[0]}"
        return "\n\n".join([verdict(), "\n".join(short_answer.further(found)), *noted])

    common.deliver(options, found.summary(), found.to_csv, text)
    if options.json and not found.meets_standard:
        with writing_in(common.units_from(options)):
            console.tell(verdict())
    if options.handover:
        common.write(options.handover, handover_file.to_json(found.best.policy))
    if options.save:
        common.write(options.save, found.scenario.to_json())
