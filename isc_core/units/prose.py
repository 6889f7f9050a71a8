"""Sentences and labels in a reader's units.

A unit changes only together with its number, or as a label's "(mph)". So whatever is not
recognised stays a true statement in miles.
"""

import math
import re
from collections.abc import Callable
from functools import cache, lru_cache

from isc_core.units.fields import unit_of
from isc_core.units.numerals import NUMERAL, SETTING_DIGITS, limit, read, rescaled
from isc_core.units.systems import CURRENCIES, KM_A_MILE, METRIC, SQUARED_ERROR, Units

UNIT = f"(?:{'|'.join(map(re.escape, sorted(METRIC, key=len, reverse=True)))})(?![\\w/²])"
_LABEL = rf"\(({UNIT})\)(?!²)"
_SMALL = "one two three four five six seven eight nine ten eleven twelve"
_TENS = "ten twenty thirty forty fifty sixty seventy eighty ninety"
_SPELT = {word: str(n) for n, word in enumerate(_SMALL.split(), 1)}
_SPELT |= {word: str(10 * n) for n, word in enumerate(_TENS.split(), 1)}
_AMOUNT = rf"(?<![\w.-])({NUMERAL}|(?i:{'|'.join(_SPELT)}))"
# As `errors.quoted` writes a user's value, which it may have cut short.
_QUOTED = r"""(?<![^\s(\[])(?:'[^']*(?:'(?!\w)|…)|"[^"]*'[^"]*["…])"""


def _figures(amount: str) -> str:
    return _SPELT.get(amount.lower(), amount)


def _allowed(units: Units, low: str, high: str, unit: str) -> str:
    scale = units.scale(unit)
    ends = limit(low, scale, math.ceil), limit(high, scale, math.floor)
    return f"from {ends[0]} to {ends[1]} {units.name(unit)}"


def _least(units: Units, lead: str, low: str, unit: str) -> str:
    return f"{lead}{limit(low, units.scale(unit), math.ceil)} {units.name(unit)}"


def _excess(units: Units, amount: str, unit: str, most: str) -> str:
    scale = units.scale(unit)
    amount, most = limit(amount, scale, math.ceil), limit(most, scale, math.floor)
    return f"{amount} {units.name(unit)}; the limit is {most}"


def _field(units: Units, path: str, values: str) -> str:
    """As a refusal quotes one: "highway.v_free (250)"."""
    if (unit := unit_of(path)) not in METRIC:
        return f"{path} ({values})"
    ends = (rescaled(each, units.scale(unit), SETTING_DIGITS) for each in values.split(" to "))
    return f"{path} ({' to '.join(ends)} {units.name(unit)})"


def _quantity(units: Units, first: str | None, joint: str, last: str, gap: str, unit: str) -> str:
    scale = units.scale(unit)
    start = rescaled(first, scale) + joint if first else ""
    return f"{start}{rescaled(_figures(last), scale)}{gap}{units.name(unit)}"


def _dollars(units: Units, word: str) -> str:
    name = CURRENCIES[units.currency][word.endswith("s")]
    return name.capitalize() if word.istitle() else name


Rule = Callable[..., str]  # of the units and its pattern's groups
_METRIC_RULES: dict[str, Rule] = {
    rf"\bfrom ({NUMERAL}) to ({NUMERAL}) ({UNIT})": _allowed,
    rf"\b(at least (?:one cell: )?)({NUMERAL}) ({UNIT})": _least,
    rf"({NUMERAL}) ({UNIT}); the limit is ({NUMERAL})": _excess,
    rf"(\.\w+) \(({NUMERAL}(?: to {NUMERAL})?)\)": _field,
    rf"(?:(?<![\w.$])({NUMERAL})( to | → | ± |–))?{_AMOUNT}([ \u00a0-])({UNIT})": _quantity,
    _LABEL: lambda units, unit: f"({units.name(unit)})",
    rf"\bmilepost ({NUMERAL})": lambda _, mile: f"km {rescaled(mile, KM_A_MILE)}",
    r"^Milepost(?= \(|$)": lambda _: "Post",
    rf"(\btMSE\b(?: with penalty)?+(?: {NUMERAL})?+)(?! \(veh)": (
        lambda _, score: f"{score} {SQUARED_ERROR}"
    ),
}
_CURRENCY_RULES: dict[str, Rule] = {
    r"\$": lambda units: units.currency,
    r"\b([Dd]ollars?)\b": _dollars,
    rf"{_AMOUNT} cents?\b": lambda units, n: f"{units.currency}{read(_figures(n)) / 100:.2f}",
}
_MAY_CHANGE = re.compile(r"\$|[Mm]i(?:\b|le)|mph|ollar| cent|tMSE|\.\w+ \(")


@lru_cache(maxsize=64)
def _users_own(names: frozenset[str]) -> re.Pattern[str]:
    at_risk = sorted(filter(_MAY_CHANGE.search, names), key=len, reverse=True)
    alternatives = [_QUOTED, *(rf"(?<!\w){re.escape(name)}(?!\w)" for name in at_risk)]
    return re.compile(f"({'|'.join(alternatives)})")


@cache
def _rules(
    is_metric: bool, is_foreign: bool
) -> tuple[re.Pattern[str], dict[int, tuple[Rule, int]]]:
    """One pattern, so that nothing is converted twice; by group, its rule and last inner group."""
    rules = (_METRIC_RULES if is_metric else {}) | (_CURRENCY_RULES if is_foreign else {})
    by_group, group = {}, 1
    for pattern, rule in rules.items():
        last = group + re.compile(pattern).groups
        by_group[group], group = (rule, last), last + 1
    return re.compile("|".join(f"({pattern})" for pattern in rules)), by_group


def converted(text: str, units: Units) -> str:
    if units.is_native or not _MAY_CHANGE.search(text):
        return text
    if text in METRIC and text not in units.names:
        return units.name(text)
    pattern, by_group = _rules(units.is_metric, units.currency != "$")

    def rewritten(match: re.Match[str]) -> str:
        group = match.lastindex or 0
        rule, last = by_group[group]
        return rule(units, *match.groups()[group:last])

    parts = _users_own(units.names).split(text)
    parts[::2] = [pattern.sub(rewritten, part) for part in parts[::2]]
    return "".join(parts)


def unit_named(label: str, units: Units) -> str:
    """The unit of the numbers under a label such as "Speed (mph)" or "mph", if it is to change."""
    found = re.search(f"{_LABEL}$|^({UNIT})$", label)
    is_users_own = found is not None and converted(label, units).endswith(found[0])
    return "" if found is None or is_users_own else found[1] or found[2]
