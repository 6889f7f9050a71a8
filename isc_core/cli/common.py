"""Arguments and output that the commands share."""

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, get_args

from isc_core.cli import console
from isc_core.errors import InputError, quoted
from isc_core.units import CURRENCIES, System, Units, writing_in
from isc_core.wording import printable

if TYPE_CHECKING:
    from isc_core.scenario.schema import Scenario

Answer = TypeVar("Answer")


def add_scenario(parser: ArgumentParser) -> None:
    parser.add_argument(
        "scenario", metavar="SCENARIO", help="a scenario file, or the name of a preset"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="PATH=VALUE",
        help="change a field before running, as in hmisc.k=0.8 or highway.demand=2400; may be "
        "repeated",
    )


def add_output(parser: ArgumentParser, csv_holds: str = "", with_units: bool = True) -> None:
    """Without units, for a command whose --units says what its files hold."""
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.set_defaults(csv=None, system="us", currency="$")
    if csv_holds:
        parser.add_argument("--csv", metavar="FILE", help=f"also write {csv_holds} to FILE")
    if not with_units:
        return
    parser.add_argument(
        "--units",
        dest="system",
        choices=get_args(System),
        type=str.lower,
        help="the units of the printed text and the CSV; arguments and JSON always use miles",
    )
    parser.add_argument(
        "--currency",
        choices=CURRENCIES,
        help="the currency symbol to print; no exchange rate is applied",
    )


def units_from(options: Namespace) -> Units:
    return Units(options.system, options.currency)


def scenario_from(options: Namespace) -> "Scenario":
    from isc_core.scenario.files import load_scenario

    changes = {}
    for setting in options.set:
        path, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"--set needs PATH=VALUE, not {quoted(setting)}.")
        try:
            changes[path] = json.loads(text)
        except ValueError:
            changes[path] = text
    return load_scenario(options.scenario).replace(changes)


def given(options: Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name)) is not None}


def computed(
    work: Callable[..., Answer], scenario: "Scenario", options: Namespace, *flags: str
) -> Answer:
    """Each of the `flags` is an argument of `work`, whose own default holds unless it is given."""
    with progress_line() as progress:
        return work(scenario, **given(options, *flags), progress=progress)


def deliver(
    options: Namespace, summary: Any, csv: Callable[[], str], text: Callable[[], str]
) -> None:
    """Calls `text` and `csv` in the units asked for.

    Prints first, so that a file that cannot be written loses no result.
    """
    with writing_in(units_from(options)):
        console.show(json.dumps(summary, indent=2, allow_nan=False) if options.json else text())
        if options.csv:
            write(options.csv, csv())


def write(path: str, content: str | bytes) -> None:
    try:
        Path(path).write_bytes(content.encode() if isinstance(content, str) else content)
    except OSError as error:
        raise InputError(f"Cannot write {quoted(path, 200)}: {error.strerror}.") from None


@contextmanager
def progress_line() -> Iterator[Callable[[float], None] | None]:
    """Shows a percentage while the work lasts, in a terminal only."""
    if not sys.stderr.isatty():
        yield None
        return
    try:
        yield lambda share: console.overwrite_line(f"{share:4.0%}")
    finally:
        console.overwrite_line("    ")


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    from tabulate import tabulate

    # Spelt out before the columns are measured, or they would not line up.
    cells = [[printable(cell) for cell in row] for row in rows]
    headings = [printable(heading) for heading in header]
    return tabulate(cells, headings, disable_numparse=True)
