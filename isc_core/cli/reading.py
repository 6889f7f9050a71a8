"""The arguments and the list of columns that the commands which read detector files share."""

import re
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from isc_core.cli import common, console
from isc_core.errors import InputError

if TYPE_CHECKING:
    from isc_core.detectors.read.answers import Account


def _names(text: str) -> tuple[str, ...] | str:
    return "all" if text.lower() == "all" else tuple(each.strip() for each in text.split(","))


def _roles(text: str) -> list[str]:
    """A heading may hold commas."""
    return re.findall(r"([^=]*=[^,=]*)(?:,|$)", text) or text.split(",")


def _positions(text: str) -> dict[str, float]:
    try:
        pairs = (each.rsplit("=", 1) for each in text.split(","))
        return {name.strip(): float(at) for name, at in pairs}
    except ValueError:
        raise ArgumentTypeError("give each station's position, as in S1=0,S2=0.6") from None


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="exports, folders of them, or zips"
    )
    add = parser.add_argument_group("needed only where the files do not say").add_argument
    add(
        "--columns",
        type=_roles,
        action="extend",
        metavar="ROLES",
        help='by heading, as in "Q=flow:veh/h,Ref=station"; or in order, as in flow,ignore,speed',
    )
    add("--units", choices=("us", "metric"), type=str.lower)
    add("--lanes", type=int, metavar="N", help="how many lanes a flow is over")
    add("--length", metavar="MILES", help="that travel times are over; or in km, as in 11.5km")
    add("--interval", type=float, metavar="MINUTES", help="that a row counts over")
    add("--dates", choices=("day-first", "month-first", "year-first"))
    add("--decimal", choices=("point", "comma"))
    add("--zone", help="the road's, for times in UTC, as in America/Los_Angeles or UTC-7")
    ways = ("increasing", "decreasing")
    add("--direction", choices=ways, type=str.lower, help="of the mileposts, as one drives")
    add("--positions", type=_positions, metavar="STATION=MILEPOST,...")
    add = parser.add_argument_group("choosing among the stations and days").add_argument
    add("--road", metavar="NAME", help="which one, such as 405-N")
    add("--station", metavar="NAME", help="the one to calibrate, or those to build from")
    add("--from-milepost", type=float, metavar="MILEPOST")
    add("--to-milepost", type=float, metavar="MILEPOST")
    add("--from", dest="from_date", metavar="DATE", help="the first day, as in 2024-03-01")
    add("--to", dest="to_date", metavar="DATE", help="the last day, which is included")
    add("--keep", type=_names, metavar="NAMES", help="though they look broken; or all")
    add("--keep-faulty", action="store_true", help="use dead, stuck, impossible and imputed rows")
    add("--leave-out", type=_names, metavar="NAMES", help="stations or days")


def columns_table(account: "Account") -> str:
    several = len({column.file for column in account.columns}) > 1
    rows = [
        [
            *[repr(each.file)] * several,
            repr(each.name),
            each.full_role,
            each.unit or "",
            ", ".join(map(repr, each.values[:3])),
        ]
        for each in account.columns
    ]
    return common.table([*["File"] * several, "Column", "Role", "Unit", "Values"], rows)


@contextmanager
def accounting() -> Iterator["Account"]:
    """If reading stops, the columns are shown as far as they were understood."""
    from isc_core.detectors.read.answers import Account

    account = Account()
    try:
        yield account
    except InputError:
        if account.columns:
            console.tell(columns_table(account), end="\n\n")
        raise
