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
        "files",
        nargs="+",
        metavar="FILE",
        help="detector exports or toll logs, as files, folders or zip archives",
    )
    add = parser.add_argument_group(
        "file details, needed only when the files do not state them"
    ).add_argument
    add(
        "--columns",
        type=_roles,
        action="extend",
        metavar="ROLES",
        help='what each column holds: by heading, as in "Q=flow:veh/h,Ref=station", or in '
        "order, as in flow,ignore,speed",
    )
    add("--units", choices=("us", "metric"), type=str.lower, help="the units of the files")
    add("--lanes", type=int, metavar="N", help="the number of lanes that each flow covers")
    add(
        "--length",
        metavar="MILES",
        help="the distance that travel times cover, in miles or as in 11.5km",
    )
    add("--interval", type=float, metavar="MINUTES", help="the length of time that each row covers")
    add(
        "--dates",
        choices=("day-first", "month-first", "year-first"),
        help="the order of the parts of a date",
    )
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add("--zone", help="the road's time zone, for files in UTC, as in America/Los_Angeles or UTC-7")
    ways = ("increasing", "decreasing")
    add(
        "--direction",
        choices=ways,
        type=str.lower,
        help="whether mileposts increase or decrease in the direction of travel",
    )
    add(
        "--positions", type=_positions, metavar="STATION=MILEPOST,...", help="where each station is"
    )
    add = parser.add_argument_group("choosing among the stations and days").add_argument
    add("--road", metavar="NAME", help="the road to use when the files hold several, such as 405-N")
    add("--station", metavar="NAME", help="the station to calibrate, or the stations to build from")
    add("--from-milepost", type=float, metavar="MILEPOST", help="where the stretch to use begins")
    add("--to-milepost", type=float, metavar="MILEPOST", help="where the stretch to use ends")
    add("--from", dest="from_date", metavar="DATE", help="the first day to use, as in 2024-03-01")
    add("--to", dest="to_date", metavar="DATE", help="the last day to use (inclusive)")
    add(
        "--keep",
        type=_names,
        metavar="NAMES",
        help="stations or days to keep even though they look faulty, or all",
    )
    add("--keep-faulty", action="store_true", help="use dead, stuck, impossible and imputed rows")
    add("--leave-out", type=_names, metavar="NAMES", help="stations or days to exclude")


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
