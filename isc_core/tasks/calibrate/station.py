"""Takes one station from what was read, with both its lane groups, and drops its faulty rows.

Its table may hold: minutes, flow, speed, density, hours, toll, general_flow/_speed/_hours. With two
lane groups, the plain names are the express lane's.
"""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from isc_core.detectors.read import choosing, faults
from isc_core.detectors.read.answers import Account, Question, QuestionError
from isc_core.detectors.read.reading import Reading
from isc_core.detectors.read.sites import Site
from isc_core.detectors.read.times import MINUTES_A_DAY
from isc_core.detectors.read.tolls.tying import logs_at
from isc_core.detectors.read.traffic import Traffic
from isc_core.detectors.read.units import LANE_CEILING
from isc_core.errors import InputError, quoted
from isc_core.findings import Finding
from isc_core.wording import counted

_MOST_STATIONS, _MANY_ROWS = 500, 5
_DENSEST = 400  # veh/mi/lane
_FEET_A_VEHICLE = 22  # with the detector's own length, for density from occupancy


def chosen(reading: Reading) -> list[Site]:
    """Its express lanes and then its general ones, as far as it has them."""
    answers, told, sites = reading.answers, reading.answers.station, reading.sites
    sites = choosing.on_the_road(sites, answers.road, reading) if answers.road else sites
    sites = choosing.between_the_posts(sites, reading, 1)
    sites = [site for site in sites if site.id.lower() not in choosing.lowered(answers.leave_out)]
    if not (stations := _by_name(_without_footers(sites, reading))):
        raise InputError("Every station is left out.")
    reading.account.stations = tuple(stations)[:_MOST_STATIONS] if len(stations) > 1 else ()
    if told and not any(site.aliases or site.road for site in sites):
        raise QuestionError(
            "station",
            f"No column names stations, so {quoted(told)} cannot be chosen. Leave out --station, "
            "or give a column the role station (--columns).",
        )
    found = stations.get(told) or choosing.answering_to(told, sites) if told else []
    found = found if told else [site for own in stations.values() for site in own]
    if len(fitting := {(site.id, site.road) for site in found}) != 1:
        names = [name for name, own in stations.items() if (own[0].id, own[0].road) in fitting]
        text = f"{quoted(told)} fits" if told else "The file holds"
        text += f" {len(fitting) or 'no'} stations or directions. Which one is meant?"
        raise QuestionError(
            "station", text, (names or list(stations))[:_MOST_STATIONS], code="reader.which_station"
        )
    if len(found) < len(reading.sites):
        others = np.setdiff1d(_lines_of(reading.sites, reading), _lines_of(found, reading))
        reading.account.drop(len(others), "another station")
    own = [s for kind in ("express", "general") for s in found if s.kind == kind] or found[:1]
    if (lanes := answers.lanes) and own[0].lanes not in (None, lanes):
        reading.account.note(
            Finding(
                "reader.lanes_as_given",
                f"Using the number of lanes that you gave ({lanes}), although the file says "
                f"{own[0].lanes}.",
                given=lanes,
                in_file=own[0].lanes,
            )
        )
    return [replace(own[0], lanes=lanes or own[0].lanes), *own[1:]]


def _without_footers(sites: list[Site], reading: Reading) -> list[Site]:
    """Beside places with many rows, a name on a single line is a footer."""
    sizes = Counter[object]()
    for block in reading.blocks:
        sizes.update(dict(zip(block.places, np.bincount(block.rows["place"]), strict=False)))
    fewest = 2 if max(sizes.values()) >= _MANY_ROWS else 1
    return [site for site in sites if sum(sizes[place] for place in site.parts) >= fewest] or sites


def _lines_of(sites: list[Site], reading: Reading) -> np.ndarray:
    places, lines = {place for site in sites for place in site.parts}, []
    for block in reading.blocks:
        is_theirs = np.array([place in places for place in block.places])
        lines.append(block.rows["line"][is_theirs[block.rows["place"]]])
    return np.concatenate(lines)


def _by_name(sites: list[Site]) -> dict[str, list[Site]]:
    """Each station's lane groups, under the least that tells it from the others."""
    places = {(site.id, site.road) for site in sites}
    ids, roads = ({place[at] for place in places} for at in (0, 1))
    ways = {site.direction for site in sites}
    named: dict[str, list[Site]] = {}
    for site in sites:
        way = (site.direction if len(ways) == len(roads) else site.road) or site.road or ""
        name = site.id if len(ids) == len(places) else f"{site.id} {way}" if len(ids) > 1 else way
        named.setdefault(name.strip(), []).append(site)
    return named


def _side_by_side(traffic: Traffic) -> pd.DataFrame:
    """A fault in either lane group spoils the row."""
    first, *others = (
        rows.drop(columns="station").dropna(axis=1, how="all").set_index("minutes")
        for _, rows in traffic.table.groupby("station")
    )
    for general in others:
        first, general = first.align(general, axis=0)
        for fault in faults.FAULTS:
            first[fault] = first[fault].eq(True) | general[fault].eq(True)
        first = first.join(general.filter(["flow", "speed", "hours"]).add_prefix("general_"))
    return first.reset_index()


def sound_rows(
    traffic: Traffic, site: Site, reading: Reading
) -> tuple[pd.DataFrame, list[Finding]]:
    """Also warnings of the faulty rows that are kept among them."""
    answers, account, warnings = reading.answers, reading.account, []
    if answers.interval and (step := traffic.step) and abs(answers.interval / step - 1) > 0.01:
        account.note(
            Finding(
                "reader.interval_as_given",
                f"Each row is taken as {answers.interval:g} min, as you specified, although the "
                f"file's times are {step:.3g} min apart.",
                given=answers.interval,
                step=step,
            )
        )
    table, dated = _side_by_side(traffic), traffic.clock == "dated"
    codes, numbers = pd.factorize(table["minutes"] // MINUTES_A_DAY)
    days = [str(np.datetime64(int(day), "D")) if dated else "" for day in numbers]
    choosing.require_known(answers, [each.id for each in reading.sites], list(filter(None, days)))
    kept = choosing.named(answers.kept, days)[codes] | choosing.named(answers.kept, [site.id])[0]
    sound = ~choosing.named(answers.leave_out, days)[codes]
    account.drop((~sound).sum(), "a day that you left out")
    for reason in faults.FAULTS:
        faulty = table[reason].to_numpy() & sound
        if reason == faults.IMPUTED and faulty.any() and (faulty == sound).all():
            share = table["observed"][sound].mean()  # there is nothing better to use
            warnings.append(
                Finding(
                    "reader.all_imputed",
                    f"{'Little' if share else 'None'} of this was observed ({share:.0%} observed): "
                    "every row is imputed, so the figures are the publisher's estimates, not "
                    "traffic.",
                    observed=share,
                )
            )
            continue
        if count := int((faulty & kept).sum()):
            rows = counted(count, "row")
            warnings.append(
                Finding(
                    "reader.faulty_rows_kept",
                    f"As you asked, every figure includes {rows} with {reason}.",
                    rows=count,
                    reason=reason,
                )
            )
        if count := int((faulty := faulty & ~kept).sum()):
            account.drop(count, reason)
            sound &= ~faulty
            when = _when(table["minutes"][faulty]) if dated else ""
            ceiling = f"{faults.ceiling_words(site)} " if reason == faults.TOO_MANY else ""
            account.note(
                Finding(
                    "reader.rows_dropped",
                    f"Dropped {counted(count, 'row')} for {reason}{when}. {ceiling}To use them, "
                    "choose --keep-faulty.",
                    rows=count,
                    reason=reason,
                )
            )
    if not sound.any():
        lanes = f" Lane {', '.join(site.dead_lanes)} counts nothing." if site.dead_lanes else ""
        text = f"No row is usable: {account.reasons}.{lanes} Use them anyway?"
        raise QuestionError("keep_faulty", text, code="reader.no_sound_row")
    table = table[sound].drop(columns=list(faults.FAULTS))
    _note_gaps(table, traffic, account)
    return table, warnings


def _when(minutes: pd.Series) -> str:
    first, last = pd.to_datetime(minutes.iloc[[0, -1]], unit="m").dt.strftime("%Y-%m-%d %H:%M")
    return f", at {first}" if first == last else f", between {first} and {last}"


def _note_gaps(table: pd.DataFrame, traffic: Traffic, account: Account) -> None:
    if "observed" in table and (partly := int(table["observed"].between(0.5, 0.99).sum())):
        account.note(
            Finding(
                "reader.partly_imputed",
                f"Partly imputed, and used: {counted(partly, 'row')}.",
                rows=partly,
            )
        )
    for role, (name, _) in traffic.columns.items():
        if role in table and (missing := int(table[role].isna().sum())):
            account.note(
                Finding(
                    "reader.cells_missing",
                    f"{name!r} is blank, an error code or not a number in {missing:,} of the rows "
                    "used.",
                    column=name,
                    rows=missing,
                )
            )
    if zeros := int((table.filter(["speed", "general_speed"]) == 0).sum().sum()):
        account.note(
            Finding(
                "reader.zero_speeds", f"Speeds of 0 are taken as missing: {zeros:,}.", cells=zeros
            )
        )


def complete(
    table: pd.DataFrame, sites: list[Site], traffic: Traffic, reading: Reading
) -> tuple[int | None, float | None]:
    """Adds the hours, density and toll that can be known. Returns the lanes and the miles."""
    # A station's own stretch is no length for a highway, unless times are measured over it.
    is_wanted = reading.answers.length or sites[1:] or "travel_time" in traffic.columns
    length = reading.units.length_of(sites[0]) if is_wanted else None
    for name in table.filter(["speed", "general_speed"]):
        table[name] = table[name].where(table[name] > 0)  # a detector with no vehicle reports 0
        if length:
            table[name.replace("speed", "hours")] = length / table[name]
    lanes = sites[0].lanes or _lanes_taken(table, sites[0], traffic, reading.account)
    if (density := _density(table, lanes, traffic, reading)) is not None:
        table["density"] = density.where(density <= _DENSEST)
    try:
        if log := next(filter(None, logs_at(reading, sites, rising=True)), None):
            posted = log.posted(table["minutes"].to_numpy(), traffic.step or 1)
            # A toll that is carried over a gap is a guess, and would blur the drivers' response.
            table["toll"] = np.where(posted.is_whole, posted.toll, np.nan)
    except InputError as error:  # the other fits need no toll
        reading.account.note(Finding("reader.toll_log_unusable", str(error), cause=error.code))
    return lanes, length


def _lanes_taken(table: pd.DataFrame, site: Site, traffic: Traffic, account: Account) -> int | None:
    if "flow" in traffic.columns and (traffic.columns["flow"][1] or "").endswith("/lane"):
        return 1
    if site.kind == "express" and "flow" in table and table["flow"].max() <= LANE_CEILING:
        account.note(
            Finding(
                "reader.one_express_lane",
                "The express flow is low enough for one lane, so one lane is assumed. If there "
                "are more, set --lanes.",
            )
        )
        return 1
    return None


def _density(
    table: pd.DataFrame, lanes: int | None, traffic: Traffic, reading: Reading
) -> pd.Series | None:
    """In veh/mi/lane. It takes the file's own out of the `table`."""
    has_both = {"flow", "speed"} <= set(table)
    stated = table.pop("density") if "density" in table else None
    if stated is not None and "density" in traffic.columns:
        is_per_lane = (traffic.columns["density"][1] or "").endswith("/lane")
        if has_both and not any("density:" in entry for entry in reading.answers.columns or ()):
            is_per_lane &= (stated * table["speed"]).quantile(0.99) <= 1.2 * LANE_CEILING
        if is_per_lane or lanes:
            return stated / (1 if is_per_lane else lanes)
    elif has_both and lanes:
        return table["flow"] / lanes / table["speed"]
    elif not has_both:
        if not {"occupancy", "speed"} <= set(table):
            return None
        reading.account.note(
            Finding(
                "reader.density_from_occupancy",
                f"Density comes from occupancy, taking {_FEET_A_VEHICLE} ft for a vehicle and the "
                "detector.",
            )
        )
        return table["occupancy"] / 100 * 5280 / _FEET_A_VEHICLE
    text = "How many lanes does this flow cover? The speed–density curve needs that number."
    reading.account.questions.append(Question("lanes", text))
    return None
