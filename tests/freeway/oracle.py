"""The freeway's scheme in plain NumPy, vectorised over cells and days.

It shares no code with the product, and reads a complete scenario as plain JSON values. The tests
compare the kernel with it, and the benchmark races it. Arrays are (groups, cells, days), with the
general lanes first, and densities are per lane.
"""

import math
from statistics import NormalDist

import numpy as np

STEPS_PER_HOUR = 360
DT = 1 / STEPS_PER_HOUR
GROUPS = ("general", "express")
SLACK = 1e-9
EMPTY = 1e-12
ONSET = 1 + 1e-12  # at exactly 1, rounding would start a queue in a lane that runs at capacity
TRACE_TIMES = 180
POOL = np.random.default_rng(0).standard_normal(65_537)
FIRST_RAMP = 1 + 8


def daily(profile, clock):
    if not isinstance(profile, list):
        return np.full(len(clock), float(profile))
    hours, factors = ([point[key] for point in profile] for key in ("hour", "factor"))
    return np.interp(clock, hours, factors, period=24)


def column(values):
    return np.array(values, float)[..., None]


class Road:
    def __init__(self, highway):
        self.highway, sections = highway, highway["sections"]
        lengths = np.array([each["length"] for each in sections])
        counts = np.floor(lengths / (highway["v_free"] * DT) + SLACK).astype(int)
        self.last = np.cumsum(counts) - 1
        self.first = self.last + 1 - counts
        section_of = np.repeat(np.arange(len(sections)), counts)
        lanes = np.array([[each[f"{group}_lanes"] for each in sections] for group in GROUPS])
        capacity = [
            [each.get(f"{group}_capacity", highway[f"{group}_capacity"]) for each in sections]
            for group in GROUPS
        ]
        self.miles = (lengths / counts)[section_of]
        self.lanes = column(lanes[:, section_of])
        self.capacity = column(capacity)[:, section_of]
        self.critical = self.capacity / highway["v_capacity"]
        self.slowing = (highway["v_free"] - highway["v_capacity"]) / (1 - highway["breakpoint"])
        self.friction = column([each.get("friction", highway["friction"]) for each in sections])[
            section_of
        ]
        self.wave = self.capacity / (highway["jam_density"] - self.critical)
        self.per_lane = 1 / np.maximum(self.lanes, 1)
        self.filling = DT * self.per_lane / self.miles[:, None]
        self.lane_miles = (self.lanes[..., 0] * self.miles)[:, None]

        has_express = lanes[1] > 0
        access = np.array([each["access"] for each in sections])
        starts = has_express & (access | ~np.append(False, has_express[:-1]))
        zone_of = np.where(has_express, np.cumsum(starts) - 1, -1)
        self.starts = np.flatnonzero(starts)
        self.zone_sections = [np.flatnonzero(zone_of == zone) for zone in range(starts.sum())]
        self.in_zone = zone_of[section_of] == np.arange(starts.sum())[:, None]
        self.zone_miles = self.in_zone * self.miles  # (zones, cells)
        self.zone_lane_miles = self.in_zone * self.lane_miles[1]
        self.section_mean = (section_of == np.arange(len(sections))[:, None]) / counts[:, None]
        self.stretches = [self.miles_long(cells) for cells in self.in_zone]
        self.lane_ratio = column(lanes[0, starts] / lanes[1, starts])
        self.appeal = column([sections[start]["appeal"] for start in self.starts])
        self.staying = [
            math.exp(-self.zone_miles[zone - 1].sum() / highway["trip_miles"])
            if highway["trip_miles"] and start and has_express[start - 1]
            else 0
            for zone, start in enumerate(self.starts)
        ]
        classes = highway.get("travellers") or [
            {"share": 1 - highway["exempt_share"] - highway["barred_share"], "pays": 1},
            {"share": highway["exempt_share"], "pays": 0},
            {"share": highway["barred_share"], "pays": "barred"},
        ]
        self.shares = column([each["share"] for each in classes])
        self.occupancy = column([each.get("occupancy", 1) for each in classes])
        self.allowed = column([each["pays"] != "barred" for each in classes])
        self.pays = column([0 if each["pays"] == "barred" else each["pays"] for each in classes])

        ramp_lanes = column([each["ramp_lanes"] for each in sections])
        self.mixes = (starts | ~has_express)[:, None]
        self.ramp_capacity = ramp_lanes * highway["general_capacity"]
        self.ramp_priority = ramp_lanes / (lanes[0][:, None] + ramp_lanes)
        self.express_priority = column(np.append(0, (lanes[1] / lanes.sum(axis=0))[:-1]))

    def miles_long(self, is_in_zone):
        """(stretches, cells): the weights of each mile that starts or ends where a cell does."""
        ends = np.cumsum(self.miles)
        begins = ends - self.miles
        low, high = begins[is_in_zone][0], ends[is_in_zone][-1]
        length = min(1, high - low)
        starts = column(
            np.clip([*begins[is_in_zone], *ends[is_in_zone] - length], low, high - length)
        )
        return (
            np.maximum(np.minimum(ends, starts + length) - np.maximum(begins, starts), 0) / length
        )

    def capacities(self, incidents, hours):
        """C′ from each step at which it changes."""
        cuts = np.zeros((len(incidents), len(hours)))
        for cut, each in zip(cuts, incidents, strict=True):
            since = hours + SLACK - each["start_minutes"] / 60
            cut[(since >= 0) & (since < each["minutes"] / 60)] = each["capacity_cut"]
        changes = {}
        for step in [0, *(np.flatnonzero(np.diff(cuts).any(axis=0)) + 1)]:
            left = np.ones_like(self.capacity)
            for cut, each in zip(cuts, incidents, strict=True):
                cell = GROUPS.index(each["lanes"]), self.last[each["segment"] - 1]
                left[cell] = np.minimum(left[cell], 1 - cut[step])
            changes[step] = self.capacity * left
        return changes

    def send_and_receive(self, rho, moving, capacity):
        highway = self.highway
        flowing = np.minimum(moving * rho, self.critical)
        past = np.maximum(flowing / self.critical - highway["breakpoint"], 0)
        send = np.minimum(flowing * (highway["v_free"] - self.slowing * past), capacity)
        queued = np.zeros_like(rho)
        excess = (moving * rho)[:, :-1] / self.critical[:, :-1] - ONSET
        queued[:, 1:] = np.minimum(np.maximum(excess / 0.2, 0), 1)
        receive = np.minimum(
            capacity * (1 - highway["capacity_drop"] * queued),
            self.wave * (highway["jam_density"] - rho),
        )
        return send * self.lanes, receive * self.lanes

    def junctions(self, sent, room, ramp, beta, share):
        """At the start of every section: out of each group, into each, and by each ramp."""
        (s_g, s_e), (r_g, r_e) = sent, room
        g = np.maximum(s_g - beta * (s_g + s_e), 0)
        both = g + s_e
        m = np.where(self.mixes, both - np.minimum(share * both, r_e), g)
        r = np.minimum(
            np.minimum(ramp, self.ramp_capacity), np.maximum(r_g - m, r_g * self.ramp_priority)
        )
        left = r_g - r
        t = np.minimum(np.minimum(both, left / np.maximum(1 - share, EMPTY)), left + r_e)
        mixed = np.maximum(t - g, np.maximum(share, self.express_priority) * t)
        x_e = np.minimum(s_e, np.where(self.mixes, mixed, r_e))
        x_g = np.where(self.mixes, t - x_e, np.minimum(g, left))
        into_express = np.where(self.mixes, np.minimum(share * t, r_e), x_e)
        through = x_g + x_e
        off = np.minimum(beta / (1 - beta) * through, s_g - x_g)
        return x_g, x_e, through - into_express + r, into_express, r, off

    def speeds(self, rho, outflow):
        free = np.full_like(rho, self.highway["v_free"])
        return np.divide(outflow * self.per_lane, rho, out=free, where=rho > EMPTY)

    def ahead(self, values):
        totals = np.array(values, float)
        for zone in reversed(range(1, len(totals))):
            totals[zone - 1] += self.staying[zone] * totals[zone]
        return totals

    def choice(self, toll, saved, is_priced, shut):
        """(zones, classes, days): the share of all drivers who want the express lane."""
        h, saved, toll = self.highway, self.ahead(saved), self.ahead(np.maximum(toll, 0))
        bonus = h["bonus_minutes"] * self.ahead(self.zone_miles.sum(axis=1, keepdims=True))
        worth = h["value_of_time"] / 60 * (np.maximum(saved, 0) + bonus)
        price = self.pays * toll[:, None]
        with np.errstate(all="ignore"):
            willing = np.where(price > 0, 1 / (1 + (price / worth[:, None]) ** h["value_shape"]), 1)
            spread = 1 + self.lane_ratio * np.exp(-saved / h["notice_minutes"] - self.appeal)
        wanting = self.shares * (self.allowed if is_priced else 1) * willing / spread[:, None]
        for zone, staying in enumerate(self.staying):
            wanting[zone] = staying * wanting[zone - 1] + (1 - staying) * wanting[zone]
            wanting[zone] *= ~(shut[zone] & (self.pays == 1))
        return wanting


class Sign:
    """A controller under the price step and the lowest and highest toll."""

    def __init__(self, scenario, controller, update_hours, shape):
        rules = scenario["operations"]
        self.controller, self.update_hours, self.shape = controller, update_hours, shape
        self.step = step = rules["toll_step"]
        miles = Road(scenario["highway"]).zone_miles.sum(axis=1, keepdims=True)
        low = np.maximum(column(rules["toll_min"]), rules.get("toll_min_per_mile", -np.inf) * miles)
        high = np.minimum(column(rules["toll_max"]), rules.get("toll_max_per_mile", np.inf) * miles)
        self.low = np.ceil(low / step - SLACK) * step
        self.high = np.floor(high / step + SLACK) * step
        self.target = column(controller.get("target", scenario["objective"]["rho_ref"]))
        self.integral, self.error = controller.get("u0", scenario["run"]["u0"]), 0.0
        self.posted, self.last_reading = scenario["run"]["u0"], 0

    def __call__(self, clock, density, _):
        if self.controller["kind"] == "free":
            return np.zeros(self.shape)
        toll = np.clip(self.wanted(clock, density), self.low, self.high)
        toll = np.broadcast_to(np.floor(toll / self.step + 0.5 + SLACK) * self.step, self.shape)
        self.posted = self.capped(toll) if "trip_max" in self.controller else toll
        return self.posted

    def capped(self, toll):
        """What is above the lowest toll shrinks alike, in whole steps along the road."""
        cap, above = self.controller["trip_max"], np.cumsum(toll - self.low, axis=0)
        room = cap - self.low.sum()
        shrunk = np.floor(room * above / np.maximum(above[-1], SLACK) / self.step + SLACK)
        capped = self.low + np.diff(shrunk, axis=0, prepend=0) * self.step
        return np.where(toll.sum(axis=0) > cap + SLACK, capped, toll)

    def row_of(self, density):
        edges = [row["density"] for row in self.controller["rows"]]
        return np.maximum(np.searchsorted(edges, density, "right") - 1, 0)

    def changed(self, reading):
        toll, change = np.empty(self.shape), reading - self.last_reading
        last = np.broadcast_to(self.posted, self.shape)
        for place, index in np.ndenumerate(self.row_of(reading)):
            row = self.controller["rows"][index]
            step = [0, *row["steps"]][min(int(abs(change[place])), len(row["steps"]))]
            moved = last[place] + np.sign(change[place]) * step
            toll[place] = min(max(moved, row["toll_min"]), row["toll_max"])
        self.last_reading = reading
        return toll

    def wanted(self, clock, density):
        c = self.controller
        if c["kind"] == "fixed":
            return column(c["toll"])
        if c["kind"] == "schedule":
            begun = [slot for slot in c["slots"] if slot["hour"] <= (clock + SLACK) % 24]
            return column((begun or c["slots"])[-1]["tolls"])
        if c["kind"] == "density_formula":
            return column(c["scale"]) * np.maximum(density, 0) ** column(c["exponent"])
        if c["kind"] == "table":
            tolls = [np.broadcast_to(row["tolls"], self.shape[:1]) for row in c["rows"]]
            return np.array(tolls)[self.row_of(density), np.arange(len(density))[:, None]]
        if c["kind"] == "delta_table":
            return self.changed(np.floor(density + 0.5 + SLACK))
        raised = self.integral + c["ki"] * self.error * self.update_hours
        self.integral, self.error = np.clip(raised, self.low, self.high), density - self.target
        return self.integral + c["kp"] * self.error


def reading(history, step, update, average):
    """The mean of the latest readings, one an update. The oldest may count only in part."""
    if average <= update:
        return history[step - average : step].mean(axis=0)
    whole, part = divmod(min(average, step), update)
    start = step - whole * update
    total = history[start:step].sum(axis=0)
    if part:
        total = total + part * history[start - update : start].mean(axis=0)
    return total / min(average, step)


def within(spans, clock):
    return [(clock + SLACK - a) % 24 < (b - a if b > a else b - a + 24) for a, b in spans]


def peak_steps(days, clock):
    peaks = within(days.get("peak_hours", [[6, 10], [15, 19]]), clock)
    return [peak for peak in peaks if peak.any()] or within([[0, 24]], clock)


def draws(seed, days, minutes, streams):
    """(minutes, streams, days): the product's own normals, so that both meet the same luck.

    Stream 0 is the entrance's, the zones' follow it, and the on-ramps' start at FIRST_RAMP.
    """
    starts = [np.random.SeedSequence([seed, day, 1]).generate_state(streams) for day in range(days)]
    return POOL[(np.arange(minutes)[:, None, None] + np.transpose(starts)) % len(POOL)]


def bunched(flow, luck):
    return np.maximum(flow + luck * np.sqrt(flow * 60), 0)


def run(scenario, controller, sign=None):
    """One controller's figures and traces.

    A `sign` of the caller's gets the clock hour, the zones' densities and a function that gives
    the whole road's "revenue" or "vehicle_hours"; it returns tolls by zone and day.
    """
    highway, days, rules = scenario["highway"], scenario["days"], scenario["operations"]
    road, sections, count = Road(highway), highway["sections"], scenario["run"]["starts"]
    steps, update, average = (
        max(round(6 * minutes), 1)
        for minutes in (
            scenario["run"]["minutes"],
            rules["update_minutes"],
            rules["average_minutes"],
        )
    )
    hours = np.arange(steps) * DT
    clock, sigma = days["start_hour"] + hours, days["variation"]
    z = np.array([NormalDist().inv_cdf((day + 0.5) / count) for day in range(count)])
    demand = highway["demand"] * np.outer(
        daily(days["demand"] or 1, clock), np.exp(sigma * z - sigma**2 / 2)
    )
    on_ramps = column([daily(each["on_ramp"], clock) for each in sections]).swapaxes(0, 1)
    off_ramps = [0, *(each["off_ramp"] for each in sections[:-1])]
    betas = column([daily(each, clock) for each in off_ramps]).swapaxes(0, 1)
    capacities = road.capacities(days["incidents"], hours)

    zones, first, last = len(road.starts), road.first, road.last
    from_ramps = on_ramps * demand[:, None]
    chance = days.get("chance", 0)
    if chance:
        ramps = np.flatnonzero([bool(each["on_ramp"]) for each in sections])
        normals = draws(rules.get("seed", 0), count, math.ceil(steps / 6), FIRST_RAMP + len(ramps))
        luck = chance * normals[np.arange(steps) // 6]
        demand = bunched(demand, luck[:, 0])
        from_ramps[:, ramps] = bunched(from_ramps[:, ramps], luck[:, FIRST_RAMP:])
    passing, densest_mile = np.zeros((2, zones, count))
    sign = sign or Sign(scenario, controller, update * DT, (zones, count))
    rho, inflow, outflow = np.zeros((3, 2, len(road.miles), count))
    sent = np.zeros((2, len(sections), count))
    on_ramp, share = np.zeros((2, len(sections), count))
    at_entrance, left = np.zeros((2, count))
    saved = np.zeros((zones, count))
    by_section = np.empty((steps, len(sections), count))
    vehicles, miles = np.empty((2, steps, 2, 1, count))
    zone_vehicles, zone_miles, revenue = np.empty((3, steps, zones, count))
    waiting = np.empty((steps, count))
    every, samples = 6 * math.ceil(steps / (6 * TRACE_TIMES)), []
    density, read_until = np.zeros((steps, zones, count)), 0

    priced = np.any(within(rules.get("hours", [[0, 24]]), clock), axis=0)
    moving, speeds = np.ones_like(rho), np.full_like(rho, highway["v_free"])
    passages, gained = np.zeros((2, len(road.shares), count))

    shut, shut_steps = np.zeros((zones, count), bool), np.zeros((zones, count))
    too_dense = (
        np.inf if controller["kind"] == "free" else rules.get("carpools_only_density", np.inf)
    )

    def whole_road(name):
        if name == "revenue":
            return reading(revenue, step, update, average).sum(axis=0)
        on_road = reading(vehicles, step, update, average).sum(axis=(0, 1))
        return on_road + reading(waiting, step, update, average)

    for step in range(steps):
        if step in capacities:
            capacity = capacities[step]
        if step % update == 0:
            for zone, own in enumerate(road.zone_sections):
                density[read_until:step, zone] = by_section[read_until:step, own].max(axis=1)
            read_until = step
            seen = reading(density, step, update, average) if step else np.zeros((zones, count))
            if not step or priced[step : step + update].any():
                posted = sign(clock[step], seen, whole_road)
                shut = (seen > too_dense) | (shut & (seen > 0.9 * too_dense))
            if not step and not priced[:update].any():
                sign.error = 0.0  # nothing is learned before the lane is priced
        if step % update == 0 or step % 6 == 0:
            toll, known = posted * priced[step], saved / 60
            shown_shut = shut & priced[step]
            wanting = road.choice(toll, saved, priced[step], shown_shut)
            share[road.starts] = wanting.sum(axis=1)
            mix = wanting / np.maximum(wanting.sum(axis=1, keepdims=True), 1e-300)
            price = toll * (mix * road.pays).sum(axis=1)
            moving[1] = 1 - road.friction * (1 - speeds[0] / highway["v_free"])

        shut_steps += shown_shut
        send, receive = road.send_and_receive(rho, moving, capacity)
        sent[:, 1:] = send[:, last[:-1]]
        sent[0, 0] = demand[step] + at_entrance / DT
        ramp = from_ramps[step] + on_ramp / DT
        if chance:
            mean = wanting.sum(axis=1)
            spread = np.sqrt(np.maximum(mean * (1 - mean), 0) / np.maximum(passing / 60, 1))
            share[road.starts] = np.clip(mean + luck[step, 1 : 1 + zones] * spread, 0, 1)
        x_g, x_e, into_general, into_express, r, off = road.junctions(
            sent, receive[:, first], ramp, betas[step], share
        )
        passing = (x_g + x_e)[road.starts]
        np.minimum(send[:, :-1], receive[:, 1:], out=outflow[:, :-1])
        inflow[:, 1:] = outflow[:, :-1]
        inflow[0, first], inflow[1, first] = into_general, into_express
        outflow[0, last[:-1]], outflow[1, last[:-1]] = (x_g + off)[1:], x_e[1:]
        outflow[:, -1] = send[:, -1]

        waiting[step] = at_entrance + on_ramp.sum(axis=0)
        vehicles[step], miles[step, :, 0] = road.lane_miles @ rho, road.miles @ outflow
        is_timed = (step + 1) % update == 0 or (step + 1) % 6 == 0 or step + 1 == steps
        if highway["zone_reading"] == "stretch":
            for zone, own in enumerate(road.zone_sections):
                if is_timed:
                    densest_mile[zone] = (road.stretches[zone] @ rho[1]).max(axis=0)
                by_section[step, own] = densest_mile[zone]
        elif highway["zone_reading"] == "cell":
            by_section[step] = np.maximum.reduceat(rho[1], first)
        else:
            by_section[step] = road.section_mean @ rho[1]
        zone_vehicles[step] = road.zone_lane_miles @ rho[1]
        zone_miles[step] = road.zone_miles @ outflow[1]
        revenue[step] = price * into_express[road.starts]
        entering = mix * into_express[road.starts, None] * DT
        passages += entering.sum(axis=0)
        gained += (entering * known[:, None]).sum(axis=0)
        left += off.sum(axis=0) + send[0, -1] + send[1, -1]
        if is_timed:
            speeds = np.maximum(road.speeds(rho, outflow), 3)
            minutes = 60 / speeds
            saved = road.zone_miles @ (minutes[0] - minutes[1])
            if (step + 1) % every == 0 or step + 1 == steps:
                samples.append((step, toll, speeds, road.miles @ minutes[0], saved.sum(axis=0)))

        at_entrance, on_ramp = (sent[0, 0] - x_g[0]) * DT, (ramp - r) * DT
        rho = rho + (inflow - outflow) * road.filling

    has_traffic = zone_vehicles > EMPTY
    zone_speed = np.where(
        has_traffic, zone_miles / np.maximum(zone_vehicles, EMPTY), highway["v_free"]
    )
    fast = ~has_traffic | (zone_speed >= highway["standard_speed"])
    shares = [fast[peak].mean(axis=(0, 2)) for peak in peak_steps(days, clock)]
    on_road, driven = vehicles.sum(axis=0)[:, 0] * DT, miles.sum(axis=0)[:, 0] * DT
    vehicle_hours = on_road.sum(axis=0) + waiting.sum(axis=0) * DT
    remaining = (road.lane_miles @ rho).sum(axis=(0, 1)) + at_entrance + on_ramp.sum(axis=0)
    delay = vehicle_hours - driven.sum(axis=0) / highway["v_free"]
    by_class = road.shares * (delay + gained.sum(axis=0)) - gained
    figures = {
        "vehicle_hours": vehicle_hours.mean(),
        "delay_hours": delay.mean(),
        "person_delay_hours": (road.occupancy * by_class).sum(axis=0).mean(),
        "passages": passages.mean(axis=1).tolist(),
        "revenue": revenue.sum() * DT / count,
        "share_at_45_mph": np.min(shares) if zones else None,
        "vehicles_arrived": (demand.sum() + from_ramps.sum()) * DT / count,
        "vehicles_left": left.mean() * DT,
        "vehicles_remaining": remaining.mean(),
    }
    if "carpools_only_density" in rules:
        figures["carpools_only_minutes"] = (shut_steps.mean(axis=1) * DT * 60).tolist()
    for group, its_miles, its_hours in zip(GROUPS, driven, on_road, strict=True):
        figures[f"{group}_speed"] = (its_miles / its_hours).mean() if its_hours.all() else None

    def over_days(values):
        return np.array([values.min(axis=-1), values.mean(axis=-1), values.max(axis=-1)])

    sampled, tolls, cell_speeds, general, savings = map(np.array, zip(*samples, strict=True))
    traces = {
        "hours": (sampled + 1) * DT,
        "toll": over_days(tolls),
        "express_speed": over_days(zone_speed[sampled]),
        "general_minutes": over_days(general),
        "express_minutes": over_days(general - savings),
        "speeds": (cell_speeds[..., [0, count // 2, count - 1]] * (road.lanes > 0)).transpose(
            3, 1, 0, 2
        ),
    }
    return figures, traces


def race(scenario):
    return [run(scenario, controller) for controller in scenario["controllers"]]
