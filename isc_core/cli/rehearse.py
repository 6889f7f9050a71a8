"""Rehearse learning a freeway's schedule, on a road that differs from the model."""

from argparse import ArgumentParser, Namespace

from isc_core.cli import common
from isc_core.cli.learn import add_sizes

_SETTINGS = {
    "value_of_time": (float, "DOLLARS", "the true one, an hour (default: the model's)"),
    "demand": (float, "PERCENT", "the true one, as a share of the model's (default 100)"),
    "value_shape": (float, "SHAPE", "the true likeness of drivers (default: the model's)"),
    "friction": (float, "SHARE", "the true one (default: the model's)"),
    "incidents": (float, "N", "random crashes a day (default 0)"),
    "count_noise": (float, "PERCENT", "the error of a day's count of traffic (default 0)"),
    "flat_start": (float, "DOLLARS", "start from this toll (default: today's tolls)"),
    "days": (int, "N", "weekdays (default 120)"),
    "seeds": (int, "N", "runs of random days to average (default 16)"),
    "seed": (int, "N", "of the random days (default 0)"),
}


def add_arguments(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    for name, (kind, unit, help) in _SETTINGS.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=kind, metavar=unit, help=help)
    add_sizes(parser.add_argument)
    common.add_output(parser, "each rival's days")


def execute(options: Namespace) -> None:
    from isc_core.tasks.rehearse.job import rehearse
    from isc_core.tasks.rehearse.rehearsal import LIMITS

    flags = (*_SETTINGS, "dither", "max_daily_change")
    found = common.computed(rehearse, common.scenario_from(options), options, *flags)

    def text() -> str:
        return f"{found.finding()}\n\n{common.table(*found.table())}\n\n{found.basis()}\n{LIMITS}"

    common.deliver(options, found.summary(), found.to_csv, text)
