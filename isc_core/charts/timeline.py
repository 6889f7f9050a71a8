"""Density, toll and MSE against time."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from html import escape
from operator import attrgetter
from typing import Any

import numpy as np

from isc_core.arrays import Array
from isc_core.charts import clock
from isc_core.charts.smoothing import running_mean, window_for
from isc_core.charts.stretches import Stretch, chief_stretches, event_marks, road_stretches
from isc_core.charts.theme import Figure, Theme, Trace, beside, faded
from isc_core.lab.kernel.traces import Traces
from isc_core.lab.metrics import ControllerRun
from isc_core.lab.moments import start_of
from isc_core.lab.optimum import Optimum, find_optimum
from isc_core.lab.race import LabResult, road_inputs
from isc_core.lab.verdicts import score_label
from isc_core.lazy import lazy
from isc_core.scenario.happenings import VISITOR
from isc_core.scenario.schema import Scenario
from isc_core.wording import dollars, in_units, number, time_unit

_MOST_RESET_MARKS = 100  # more would merge into a line
_MSE_DECADES = 5
_DRAWN_LEVELS = 4096  # at least, across the range of the individual runs
_VISITOR_WIDTH = 3.5  # pixels
_MOST_EVENT_NAMES = 5  # across a chart; more would overprint
_DEMAND_HEADROOM = 3.5
_UNSEEN_SCALE = {"overlaying": "y", "visible": False, "fixedrange": True}


def _cut_off(line: Array, others: Array) -> Array:
    """The `line` as far as it lies within the range of the `others`, and up to that edge."""
    within = np.clip(line, np.nanmin(others, initial=np.inf), np.nanmax(others, initial=-np.inf))
    return np.where(np.convolve(within == line, [1, 1, 1])[1:-1], within, np.nan)


def _rounded_for_drawing(values: Array) -> Array:
    """To a power of two far below a pixel. The zero bits that this leaves compress well."""
    known = values[np.isfinite(values)]
    if not known.size or not np.ptp(known):
        return values
    step = 2.0 ** np.floor(np.log2(np.ptp(known) / _DRAWN_LEVELS))
    return np.round(values / step) * step


@dataclass(frozen=True)
class Timeline:
    result: LabResult
    theme: Theme
    traces: list[Traces]  # per controller: the whole run's, or the window's
    segment: int = 0
    window: tuple[float, float] | None = None
    each_start: bool = False
    ghosts: list[tuple[str, ControllerRun, Traces]] = field(default_factory=list)  # by label
    optimum_of: Callable[[Scenario], Optimum] = find_optimum  # for the roads that events leave

    @lazy
    def roads(self) -> list[Stretch]:
        return road_stretches(self.result.scenario)

    @property
    def _road_changes(self) -> bool:
        """Whether an event changes the road, even one at the very start."""
        first = self.roads[0].scenario
        return len(self.roads) > 1 or road_inputs(first) != road_inputs(self.result.scenario)

    @property
    def per_hour(self) -> float:
        return time_unit(self.result.scenario.run.hours)[1]

    @property
    def _stretch(self) -> tuple[float, float]:
        return self.window or (0, self.result.scenario.run.hours)

    @property
    def smoothing(self) -> float | None:
        """The hours that the MSE or score is averaged over, where a sign or a day makes it jump."""
        scenario, (start, end) = self.result.scenario, self._stretch
        # An incident alone is left unsmoothed, or a crash would redraw the time before it.
        days = scenario.conditions
        is_calm = scenario.operations is None and not (days.demand or days.drift_per_day)
        return None if is_calm else window_for(end - start)

    def _controllers(self) -> list[tuple[str, str, Traces, dict[str, Any]]]:
        """Label, colour, traces, and the style of its main line."""
        scenario, rows = self.result.scenario, []
        for identity, label, controller, traces in zip(
            scenario.ids, scenario.labels, scenario.controllers, self.traces, strict=True
        ):
            dash = "solid" if label == controller.label else "dashdot"
            style: dict[str, Any] = {"legendgroup": label, "dash": dash}
            if identity == VISITOR:
                style |= {"dash": "solid", "width": _VISITOR_WIDTH}
            rows.append((label, self.theme.colour(controller.kind), traces, style))
        return rows

    def _banded(self, mean: str, band: str) -> list[Trace]:
        theme, segment, bands, lines = self.theme, self.segment, [], []
        for label, colour, traces, style in self._controllers():
            x, quiet = traces.hours * self.per_hour, beside(label)
            low, high = (getattr(traces, f"{band}_{end}")[:, segment] for end in ("low", "high"))
            bands.append(theme.band(x, low, high, f"{label} range", colour, **quiet))
            if self.each_start:
                starts = getattr(traces, f"start_{mean}")[:, :, segment]
                rounded = _rounded_for_drawing(starts)
                gapped = np.pad(rounded, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
                times = np.tile(np.append(x, np.nan), len(starts))
                each = theme.line(
                    times, gapped, f"{label} individual runs", faded(colour, 0.55), 0.7
                )
                lines.append(each | quiet | {"hoverinfo": "skip"})
            if band == "toll" and not traces.period_means:
                posted, faint = traces.toll[:, segment], faded(colour, 0.6)
                lines.append(theme.line(x, posted, f"{label} posted", faint, 0.8, **quiet))
            lines.append(theme.line(x, getattr(traces, mean)[:, segment], label, colour, **style))
        return bands + self._ghosts(attrgetter(mean), bands + lines) + lines

    def _ghosts(self, read: Callable[[Traces], Array], present: list[Trace]) -> list[Trace]:
        lines: list[Trace] = []
        for label, run, traces in self.ghosts:
            values = read(traces)
            y = values if values.ndim == 1 else values[:, min(self.segment, values.shape[1] - 1)]
            if run.failed_starts:  # or its runaway would flatten the present lines
                y = _cut_off(y, np.concatenate([trace["y"] for trace in present]))
            x, faint = traces.hours * self.per_hour, faded(self.theme.colour(run.kind), 0.6)
            ghost = self.theme.line(x, y, f"{label} pinned", faint, dash="dot")
            lines.append(ghost | beside(label))
        return lines

    def figure(self, traces: list[Trace], y: dict[str, Any], *shapes: dict[str, Any]) -> Figure:
        scenario, hours = self.result.scenario, self.result.scenario.run.hours
        span = [end * self.per_hour for end in self._stretch]
        conditions, more = self._conditions()
        if start_of(scenario) is None:
            x = self.theme.axis(f"Time ({time_unit(hours)[0]})", range=span, hoverformat=".4~g")
        else:
            x = clock.elapsed_axis(self.theme, scenario, self._stretch, self.per_hour)
            conditions.insert(0, clock.hover_line(scenario, self.traces[0].hours, self.per_hour))
            more.setdefault("yaxis2", _UNSEEN_SCALE)
        return self.theme.figure(
            conditions + traces,
            x,
            y | {"hoverformat": ".4~g"},
            shapes=[*self._incidents(), *self._events, *shapes],
            hovermode="x unified",
            **more,
        )

    def _conditions(self) -> tuple[list[Trace], dict[str, Any]]:
        """Demand as a hill along the foot of the chart, on a scale of its own."""
        days = self.result.scenario.conditions
        if not days.demand:
            return [], {}
        hours = days.breaks(self.result.scenario.run.hours)
        demand = days.demand_factor(hours) * self.result.scenario.lab_road.demand
        hill = self.theme.line(
            hours * self.per_hour,
            demand,
            "demand",
            faded(self.theme.ink, 0.15),
            0.5,
            yaxis="y2",
            fill="tozeroy",
            fillcolor=faded(self.theme.ink, 0.08),
            legendrank=2000,
            hovertemplate="%{y:,.0f} veh/h",
        )
        scale = _UNSEEN_SCALE | {"range": [0, _DEMAND_HEADROOM * max(demand.max(), 1)]}
        return [hill], {"yaxis2": scale}

    @lazy
    def _events(self) -> list[dict[str, Any]]:
        """A line at each event, which is labelled if the last label is far enough behind."""
        start, end = self._stretch
        shapes = []
        free_from = start
        for mark in event_marks(self.result.scenario, start, end):
            shape: dict[str, Any] = {
                "type": "line",
                "name": mark.name,
                "x0": mark.hours * self.per_hour,
                "x1": mark.hours * self.per_hour,
                "yref": "paper",
                "y0": 0,
                "y1": 1,
                "line": {"color": faded(self.theme.ink, 0.5), "width": 1, "dash": "dot"},
            }
            if mark.hours >= free_from:
                free_from = mark.hours + (end - start) / _MOST_EVENT_NAMES
                shape["label"] = {
                    "text": escape(mark.name, quote=False),
                    "textposition": "end",
                    "textangle": 0,
                    "xanchor": "left",
                    "font": {"color": self.theme.ink, "size": self.theme.font_size - 1},
                }
            shapes.append(shape)
        return shapes

    def _levels(self, levels: list[tuple[Stretch, float, str]]) -> list[dict[str, Any]]:
        """A level line over each stretch. Only the last is labelled, as it is beside the margin."""
        start, end = self._stretch
        rules = []
        for stretch, value, text in levels:
            if stretch.end <= start or stretch.start >= end:
                continue
            rule = self.theme.rule("y", value, text)
            rule["x0"] = max((stretch.start - start) / (end - start), 0)
            rule["x1"] = min((stretch.end - start) / (end - start), 1)
            if stretch.end < end:
                del rule["label"]
            rules.append(rule)
        return rules

    def _targets(self) -> list[dict[str, Any]]:
        targets = {each.scenario.objective.rho_ref for each in self.roads}
        stretches = chief_stretches(self.roads)
        if len(targets) == 1:
            stretches = [replace(self.roads[0], end=self.roads[-1].end)]
        levels = []
        for stretch in stretches:
            target = stretch.scenario.objective.rho_ref
            levels.append((stretch, target, f"target {number(in_units(target, 'veh/mi'))}"))
        return self._levels(levels)

    def _best_tolls_after_events(self) -> list[dict[str, Any]]:
        levels = []
        for stretch in chief_stretches(self.roads):
            best = self.optimum_of(stretch.scenario).tolls
            if best:
                toll = best[self.segment]
                levels.append((stretch, toll, f"best toll {dollars(toll)}"))
        return self._levels(levels)

    def _incidents(self) -> list[dict[str, Any]]:
        return [
            {
                "type": "rect",
                "x0": incident.hours[0] * self.per_hour,
                "x1": incident.hours[1] * self.per_hour,
                "yref": "paper",
                "y0": 0,
                "y1": 1,
                "layer": "below",
                "line": {"width": 0},
                "fillcolor": faded(self.theme.accent(1), 0.15),
                "label": {
                    "text": "incident",
                    "textposition": "bottom center",
                    "font": {"color": self.theme.ink},
                },
            }
            for incident in self.result.scenario.conditions.incidents
        ]

    def _best_toll(self) -> list[dict[str, Any]]:
        """u* is for the full demand, so a profile has none. A drift tilts it, for a set point."""
        scenario, best = self.result.scenario, self.result.optimum.tolls
        drift = scenario.conditions.drift_per_day * scenario.run.hours / 24
        if self._road_changes:
            return [] if drift or scenario.conditions.demand else self._best_tolls_after_events()
        drifts_unknown = drift and not scenario.objective.tracks_density
        if not best or scenario.conditions.demand or drifts_unknown:
            return []
        toll = best[self.segment]
        rule = self.theme.rule(
            "y", toll, "best toll drifts" if drift else f"best toll {dollars(toll)}"
        )
        return [rule | {"y1": toll + drift}]

    def density(self) -> Figure:
        scenario, theme = self.result.scenario, self.theme
        rules = []
        if scenario.objective.tracks_density:
            rules += self._targets()
        if any((traces.density_high > scenario.lab_road.rho_jam).any() for traces in self.traces):
            rules.append(theme.rule("y", scenario.lab_road.rho_jam, "gridlock"))
        return self.figure(
            self._banded("density", "density"), theme.axis("Density", "veh/mi/lane"), *rules
        )

    def toll(self, extra: list[Trace] | None = None, *shapes: dict[str, Any]) -> Figure:
        traces = self._banded("nominal_toll", "toll") + self.resets + (extra or [])
        return self.figure(traces, self.theme.axis("Toll", "$"), *self._best_toll(), *shapes)

    @lazy
    def resets(self) -> list[Trace]:
        marks, controllers = [], self.result.scenario.controllers
        for controller, (label, colour, traces, _) in zip(
            controllers, self._controllers(), strict=True
        ):
            first, last = np.floor(traces.hours[[0, -1]] / controller.jump_hours)
            if 0 < last - first <= _MOST_RESET_MARKS:
                hours = np.arange(first + 1, last + 1) * controller.jump_hours
                tolls = np.interp(hours, traces.hours, traces.nominal_toll[:, self.segment])
                x, name = hours * self.per_hour, f"{label} reset"
                marks.append(
                    self.theme.points(x, tolls, name, colour, "diamond-open", 8, hoverinfo="skip")
                    | {"legendgroup": label}
                )
        return marks

    def _smoothed(self, traces: Traces, values: Array) -> Array:
        return running_mean(traces.hours, values, self.smoothing) if self.smoothing else values

    def _scores(self, read: Callable[[Traces], Array]) -> list[Trace]:
        """A line a controller. Behind one that is smoothed lies the same line as it ran."""
        behind, lines = [], []
        for label, colour, traces, style in self._controllers():
            x, values = traces.hours * self.per_hour, read(traces)
            lines.append(self.theme.line(x, self._smoothed(traces, values), label, colour, **style))
            if self.smoothing:
                raw = self.theme.line(x, values, f"{label} unsmoothed", faded(colour, 0.2), 1)
                behind.append(raw | beside(label) | {"hoverinfo": "skip"})
        ghosts = self._ghosts(lambda traces: self._smoothed(traces, read(traces)), behind + lines)
        return behind + ghosts + lines

    def score(self) -> Figure:
        scenario = self.result.scenario
        factor = scenario.objective.score_per_cost(scenario.highway.tolls)
        y = self.theme.axis(score_label(scenario), scenario.objective.score_unit)
        return self.figure(self._scores(lambda traces: factor * traces.cost), y)

    def mse(self) -> Figure:
        peaks = [max(1e-6, np.nan_to_num(traces.mse).max()) for traces in self.traces]
        top = max(peaks)
        # A log axis has no place for zero. The floor must not move as the visitor steers.
        named = zip(self.result.scenario.ids, peaks, strict=True)
        highest = max((peak for identity, peak in named if identity != VISITOR), default=top)
        floor = highest * 10.0**-_MSE_DECADES
        y = self.theme.log_axis("MSE ((veh/mi)²)")
        means = np.concatenate([self._smoothed(each, each.mse) for each in self.traces])
        least = max(np.nanmin(means, initial=top), floor)
        if top <= 100 * least:  # with more, Plotly labels every digit, and 7, 8 and 9 overlap
            y["nticks"] = 3
        if self.smoothing and not self.ghosts:  # each crossing of the target is a spike downward
            y["dtick"] = 1 if top > 100 * least else None
            y["range"] = [np.floor(2 * np.log10(least) - 0.2) / 2, np.ceil(2 * np.log10(top)) / 2]
        return self.figure(self._scores(lambda traces: np.maximum(traces.mse, floor)), y)
