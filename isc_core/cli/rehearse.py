"""Rehearse learning a freeway's schedule, on a road that differs from the model."""

from argparse import ArgumentParser, Namespace

from isc_core.cli import common
from isc_core.cli.learn import add_sizes

_SETTINGS = {
    "value_of_time": (float, "DOLLARS", "the true value of time, per hour (default: the model's)"),
    "demand": (float, "PERCENT", "the true demand, as a percentage of the model's (default 100)"),
    "value_shape": (
        float,
        "SHAPE",
        "the true shape of the distribution of values of time; larger makes drivers more alike "
        "(default: the model's)",
    ),
    "friction": (
        float,
        "SHARE",
        "the true friction between the general and express lanes (default: the model's)",
    ),
    "incidents": (float, "N", "the average number of random crashes per day (default 0)"),
    "count_noise": (float, "PERCENT", "the error in each day's traffic count (default 0)"),
    "flat_start": (float, "DOLLARS", "start from this toll (default: today's tolls)"),
    "days": (int, "N", "the number of weekdays to simulate (default 120)"),
    "seeds": (int, "N", "the number of random runs to average (default 16)"),
    "seed": (int, "N", "the seed for the random days (default 0)"),
}


def add_arguments(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    for name, (kind, unit, help) in _SETTINGS.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=kind, metavar=unit, help=help)
    add_sizes(parser.add_argument)
    common.add_output(parser, "each strategy's daily results")


def execute(options: Namespace) -> None:
    from isc_core.tasks.rehearse.job import rehearse
    from isc_core.tasks.rehearse.rehearsal import LIMITS

    flags = (*_SETTINGS, "dither", "max_daily_change")
    found = common.computed(rehearse, common.scenario_from(options), options, *flags)

    def text() -> str:
        return f"{found.finding()}\n\n{common.table(*found.table())}\n\n{found.basis()}\n{LIMITS}"

    common.deliver(options, found.summary(), found.to_csv, text)
