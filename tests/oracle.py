"""The model written again in plain Python from its documentation, and solved with DOP853.

It shares no code with isc_core, and works on a scenario's dict. The rates use Python's floats,
which are several times quicker than NumPy's scalars.
"""

import math
from bisect import bisect_right
from copy import deepcopy
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp


def logistic(x):
    return 1 / (1 + math.exp(min(x, 700)))


class Road:
    """The state is every segment's density, then every segment's q or T."""

    def __init__(self, scenario):
        self.h = h = scenario["highway"]
        self.days, self.objective = scenario.get("days", {}), scenario["objective"]
        self.segments = h.get("segments") or [{"length": h["length"], "demand_share": 1}]
        self.m, self.incidents = len(self.segments), self.days.get("incidents", ())
        points = [(each["hour"] % 24, each["factor"]) for each in self.days.get("demand", ())]
        self.profile = sorted((hour + day, f) for day in (-24, 0, 24) for hour, f in points)

    def demand(self, t):
        if not self.profile:
            return self.h["demand"]
        hour = (t + self.days["start_hour"]) % 24
        after = bisect_right(self.profile, (hour, math.inf))
        (start, first), (end, last) = self.profile[after - 1 : after + 1]
        return self.h["demand"] * (first + (last - first) * (hour - start) / (end - start))

    def capacity(self, t, lanes, segment):
        if not self.incidents:
            return 1
        cuts = [
            each["capacity_cut"]
            for each in self.incidents
            if (each["lanes"], each["segment"]) == (lanes, segment + 1)
            and 0 <= 60 * t - each["start_minutes"] < each["minutes"]
        ]
        return 1 - max(cuts, default=0)

    def start(self, rho0):
        free = [segment["length"] / self.h["v_free"] for segment in self.segments]
        return [rho0] * self.m + ([self.demand(0) / 3] if self.h["kind"] == "dynamic" else free)

    def rates(self, t, y, tolls, inside):
        """The rates, and per segment: density, speed, revenue, vehicle-hours.

        `inside` is a time within the stretch being solved, which decides the incidents.
        """
        h, m = self.h, self.m
        rates, sensed, upstream = [0.0] * (2 * m), [], 0.0
        for i, segment in enumerate(self.segments):
            rho, other, length = y[i], y[m + i], segment["length"]
            u = tolls[i] - self.days.get("drift_per_day", 0) * t / 24
            demand = self.demand(t) * segment["demand_share"]
            jammed = (
                4
                * (rho - (h["rho_jam"] + h["rho_critical"]) / 2)
                / (h["rho_jam"] - h["rho_critical"])
            )
            v = (h["v_jam"] + (h["v_free"] - h["v_jam"]) * logistic(jammed)) * self.capacity(
                inside, "express", i
            )
            if h["kind"] == "dynamic":
                q, general = min(max(other, 0), demand), 0
                change = -h["k_m"] * (other - demand / 2 + h["a_tilde"] * u) / h["eps_0"]
                leaving = (other <= 0 and change < 0) or (other >= demand and change > 0)
                rates[m + i] = 0 if leaving else change
            else:
                general = h["delta"] * length / v if h["kind"] == "fast" else other
                staying = min(h.get("stay", 0) * upstream, demand)
                gap = h["a"] * (length / v - general) + h["b"] * u + h["gamma_el"] - h["gamma_gp"]
                q = staying + (demand - staying) * logistic(gap)
            if h["kind"] == "corridor":
                load = max(demand - q, 0) / (
                    segment["gp_capacity"] * self.capacity(inside, "general", i)
                )
                rates[m + i] = (
                    1 + h["bpr_alpha"] * load ** h["bpr_beta"] - other * h["v_free"] / length
                ) / h["eps_0"]
            upstream = rho * v
            rates[i] = h["k_rho"] * (q - upstream) / (length * h["eps_0"])
            sensed.append([rho, v, q * tolls[i], rho * length + (demand - q) * general])
        return rates, sensed

    def cost(self, sensed):
        kind, target = self.objective["kind"], self.objective["rho_ref"]
        return sum(
            {"density": (rho - target) ** 2, "revenue": -revenue, "travel_time": hours}[kind]
            + self.objective.get("speed_penalty", 0) * max(45 - v, 0) ** 2
            for rho, v, revenue, hours in sensed
        )

    def changes(self, horizon):
        times = [
            24 * day + point["hour"] - self.days["start_hour"]
            for day in range(int(horizon // 24) + 2)
            for point in self.days.get("demand", ())
        ]
        for each in self.incidents:
            times += [each["start_minutes"] / 60, (each["start_minutes"] + each["minutes"]) / 60]
        return times


def controller_rates(c, u_hat, other, tau, g, errors):
    """`other` is p or ξ."""
    if c["kind"] == "gisc":
        return [-c["k"] * gi for gi in g], [0.0] * len(g)
    if c["kind"] == "hmisc":
        return [2 * (p - u) / tau for p, u in zip(other, u_hat, strict=True)], [
            -2 * c["k"] * tau * gi for gi in g
        ]
    if c["kind"] == "fxisc":
        size = math.hypot(*other)
        factor = size ** -c["alpha"] + size ** c["alpha"] if size else 0
        return [-c["k"] * xi * factor for xi in other], [
            (gi - xi) / c["eps_f"] for gi, xi in zip(g, other, strict=True)
        ]
    return [c.get("ki", 0) * error for error in errors], [0.0] * len(g)


def data_enabled_rates(c, eps_a, u, cost, u_mean, cost_mean, variance, covariance, b):
    """For one toll: the rate of û, and those of ū, φ̄, V, C and b."""
    memory, fade, r = c["memory_minutes"] / 60, c["fade_minutes"] / 60, c["max_rate"]
    g = covariance / (variance + (0.01 * eps_a) ** 2)
    moving = -r * math.tanh(c["k"] * g / r)
    floor = c["least_dither"]
    return moving, [
        (u - u_mean) / memory,
        (cost - cost_mean) / memory,
        ((u - u_mean) ** 2 - variance) / memory,
        ((u - u_mean) * (cost - cost_mean) - covariance) / memory,
        (floor + (1 - floor) * math.tanh(abs(moving) * fade / eps_a) - b) / fade,
    ]


def nominal_toll(c, u_hat, rho, target):
    if c["kind"] == "fixed":
        return c["toll"]
    if c["kind"] == "density_formula":
        return c["scale"] * max(rho, 0) ** c["exponent"]
    return u_hat + c.get("kp", 0) * (rho - target)


class Loop:
    """One run. The state: road (2m), û (m), p or ξ (m), washout, ∫error², ∫sensed (4m).

    DISC adds ū, φ̄, V, C and b for each toll.
    """

    def __init__(self, scenario, c, rho0, step_error=1e-11):
        self.step_error, self.scenario = step_error, scenario
        self.phases = [0.0] * len(np.atleast_1d(scenario["dither"]["omega"]))
        self.road, self.c, self.rules = Road(scenario), c, scenario.get("operations", {})
        self.m = m = self.road.m
        self.horizon, self.target = (
            scenario["run"]["minutes"] / 60,
            scenario["objective"]["rho_ref"],
        )
        dither = scenario["dither"]
        self.frequencies = (np.atleast_1d(dither["omega"]) / dither["eps_p"]).tolist()
        self.amplitude = dither["eps_a"] if "k" in c else 0
        self.low, self.high = (
            self.rules.get("toll_min", -math.inf),
            self.rules.get("toll_max", math.inf),
        )
        u0 = self.limited(scenario["run"]["u0"])
        other = u0 if c["kind"] == "hmisc" else 0
        self.y = np.array(self.road.start(rho0) + [u0] * m + [other] * m + [0.0] * (2 + 4 * m))
        self.sensed, self.record = slice(4 * m + 2, 8 * m + 2), 8 * m + 2
        if c["kind"] == "disc":
            self.y = np.append(self.y, [u0, 0, 0, 0, 1] * m)
        self.toll_states = slice(2 * m, (4 if c["kind"] == "hmisc" else 3) * m)
        self.washout = 60 / c["washout_minutes"] if "washout_minutes" in c else 0
        self.held, self.last_reset, self.pieces, self.posted = None, 0.0, [], []
        self.resets_from = 0.0

    def limited(self, toll):
        return min(max(toll, self.low), self.high)

    def waves(self, t):
        pairs = zip(self.frequencies, self.phases, strict=True)
        return [math.cos(2 * math.pi * (frequency * t + phase)) for frequency, phase in pairs]

    def nominal(self, y, rho):
        return [nominal_toll(self.c, y[2 * self.m + i], rho[i], self.target) for i in range(self.m)]

    def tolls(self, t, y, rho):
        shares = y[self.record + 4 :: 5] if self.c["kind"] == "disc" else [1] * self.m
        each = zip(self.nominal(y, rho), shares, self.waves(t), strict=True)
        return [self.limited(u + b * self.amplitude * wave) for u, b, wave in each]

    def rates(self, t, y, inside):
        m, held, t, y = self.m, self.held, float(t), y.tolist()
        tolls = held["tolls"] if held else self.tolls(t, y, y)
        road, sensed = self.road.rates(t, y, tolls, inside)
        cost, waves, rho = (
            (held["cost"], held["waves"], held["rho"])
            if held
            else (self.road.cost(sensed), self.waves(t), y[:m])
        )
        washed = cost - y[4 * m]
        g = [washed * 2 / self.amplitude * wave if self.amplitude else 0 for wave in waves]
        tau = self.c.get("t0", 0) + (t - self.last_reset) / 2
        own = controller_rates(
            self.c, y[2 * m : 3 * m], y[3 * m : 4 * m], tau, g, [r - self.target for r in rho]
        )
        error = sum((r - self.target) ** 2 for r in y[:m]) / m
        rates = [
            *road,
            *own[0],
            *own[1],
            washed * self.washout,
            error,
            *(x for s in sensed for x in s),
        ]
        if self.c["kind"] == "disc":
            for i, u in enumerate(held["read_tolls"] if held else tolls):
                record = y[self.record + 5 * i :][:5]
                rates[2 * m + i], more = data_enabled_rates(
                    self.c, self.amplitude, u, cost, *record
                )
                rates += more
        for row in () if held else range(len(y))[self.toll_states]:
            if (y[row] <= self.low and rates[row] < 0) or (y[row] >= self.high and rates[row] > 0):
                rates[row] = 0
        return rates

    def solve_to(self, start, end, dense=False):
        period = (
            2 * (self.c["t_reset"] - self.c["t0"])
            if self.c["kind"] == "hmisc"
            else 2 * self.horizon
        )
        first, last = (int((t - self.resets_from) / period) for t in (start, end))
        counts = range(first, last + 2)
        resets = [self.resets_from + n * period for n in counts if n > 0]
        stops = sorted({t for t in resets + self.road.changes(self.horizon) if start < t < end})
        m = self.m
        for a, b in pairwise([start, *stops, end]):
            solution = solve_ivp(
                self.rates,
                (a, b),
                self.y,
                "DOP853",
                args=((a + b) / 2,),
                rtol=self.step_error,
                atol=self.step_error,
                max_step=0.25 / max(self.frequencies),
                dense_output=dense,
            )
            assert solution.success
            self.y = solution.y[:, -1].copy()
            self.pieces.append(solution.sol)
            if b in resets:
                self.last_reset = b
                if not self.c["sigma"]:
                    self.y[3 * m : 4 * m] = self.y[2 * m : 3 * m]

    def take_first_cost(self, cost):
        if self.washout:
            self.y[4 * self.m] = cost
        self.y[self.record + 1 :: 5] = cost

    def run_continuously(self, dense=False):
        sensed = self.road.rates(0, self.y, self.tolls(0, self.y, self.y), 0)[1]
        self.take_first_cost(self.road.cost(sensed))
        now = 0.0
        for event in self.scenario.get("events", ()):
            if event["minutes"] / 60 > now:
                self.solve_to(now, event["minutes"] / 60, dense)
            now = event["minutes"] / 60
            self.change(now, event["changes"])
        self.solve_to(now, self.horizon, dense)

    def change(self, t, changes):
        """An event, whose paths name a section or this controller's kind."""
        timer = self.c.get("t0", 0) + (t - self.last_reset) / 2
        was_due = timer >= self.c.get("t_reset", math.inf) - 1e-9
        self.scenario, self.c = deepcopy(self.scenario), dict(self.c)
        for path, value in changes.items():
            section, name = path.split(".")
            (self.c if section == self.c["kind"] else self.scenario[section])[name] = value
        dither = self.scenario["dither"]
        self.road, self.target = Road(self.scenario), self.scenario["objective"]["rho_ref"]
        self.amplitude = dither["eps_a"] if "k" in self.c else 0
        frequencies = np.atleast_1d(dither["omega"]) / dither["eps_p"]
        self.phases = (self.phases + (self.frequencies - frequencies) * t).tolist()
        self.frequencies = frequencies.tolist()
        if self.c["kind"] == "hmisc":
            if was_due or timer >= self.c["t_reset"]:
                timer, m = self.c["t0"], self.m
                if not self.c["sigma"]:
                    self.y[3 * m : 4 * m] = self.y[2 * m : 3 * m]
            self.last_reset = self.resets_from = t - 2 * (timer - self.c["t0"])

    def post(self, t, rho, cost, waves):
        self.y[self.toll_states] = np.clip(self.y[self.toll_states], self.low, self.high)
        tolls, step = self.tolls(t, self.y, rho), self.rules.get("toll_step")
        if step:
            tolls = [math.floor(toll / step + 0.5 + 1e-9) * step for toll in tolls]
        # Before the first reading there is no toll to learn from but the starting one.
        read_tolls = self.held["tolls"] if self.held else self.y[2 * self.m : 3 * self.m].tolist()
        self.held = {
            "read_tolls": read_tolls,
            "tolls": list(map(float, tolls)),
            "rho": rho,
            "cost": float(cost),
            "waves": waves,
        }
        self.posted.append(tolls)

    def run_sampled(self):
        m, update = self.m, self.rules["update_minutes"] / 60
        average = self.rules.get("average_minutes", 60 * update) / 60
        window, random, readings = (
            min(average, update),
            np.random.default_rng(self.rules.get("seed", 0)),
            [],
        )
        self.post(0, self.y[:m].tolist(), 0, [0] * m)
        for n in range(1, round(self.horizon / update) + 1):
            now = n * update
            if window < update:
                self.solve_to((n - 1) * update, now - window)
            before = self.y[self.sensed].copy()
            self.solve_to(now - window if window < update else (n - 1) * update, now)
            if now > self.horizon - update / 2:
                break
            noise = self.rules.get("sensor_noise", 0) * random.standard_normal(4 * m)
            readings.insert(0, (self.y[self.sensed] - before) / window * (1 + noise))
            weights = np.clip(max(average / update, 1) - np.arange(len(readings)), 0, 1)
            sensed = np.average(readings, axis=0, weights=weights).reshape(m, 4)
            if n == 1:
                self.take_first_cost(self.road.cost(sensed))
            self.post(
                now,
                sensed[:, 0].tolist(),
                self.road.cost(sensed),
                self.waves(now - (update + average) / 2),
            )

    def sampled_at(self, times):
        """Densities and posted tolls, each (times, tolls), of a continuous run solved densely."""
        joins = [piece.t_max for piece in self.pieces[:-1]]
        parts = zip(
            self.pieces, np.split(times, np.searchsorted(times, joins, "right")), strict=True
        )
        states = np.vstack([piece(part).T for piece, part in parts if len(part)])
        tolls = [self.tolls(t, y, y) for t, y in zip(times.tolist(), states.tolist(), strict=True)]
        return states[:, : self.m], np.array(tolls)


def loops(scenario, index=0, dense=False, **solver):
    data, run = scenario.to_dict(), scenario.run
    for rho0 in np.linspace(run.rho0_min, run.rho0_max, run.starts):
        loop = Loop(data, data["controllers"][index], rho0, **solver)
        if "update_minutes" in loop.rules:
            loop.run_sampled()
        else:
            loop.run_continuously(dense)
        yield loop


def solve(scenario, index=0):
    """One controller's entry, as in a summary."""
    runs = list(loops(scenario, index))
    m, horizon = runs[0].m, runs[0].horizon
    nominal = [run.nominal(run.y, run.held["rho"] if run.held else run.y) for run in runs]
    return {
        "tmse": np.mean([run.y[4 * m + 1] for run in runs]) / horizon,
        "revenue_per_hour": np.mean([run.y[run.sensed][2::4].sum() for run in runs]) / horizon,
        "final_density": [run.y[:m] for run in runs],
        "final_nominal_toll": np.clip(nominal, runs[0].low, runs[0].high),
    }


def assert_as_promised(found, expected):
    """The accuracy that docs/evidence/accuracy.md promises."""
    assert found["warning"] is None
    np.testing.assert_allclose(found["tmse"], expected["tmse"], rtol=1e-3)
    for name, allowed in (("final_density", 0.02), ("final_nominal_toll", 0.01)):
        np.testing.assert_allclose(
            np.ravel(found[name]), np.ravel(expected[name]), rtol=0, atol=allowed
        )
