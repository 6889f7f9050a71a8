"""The diagnosis's suggestions, put to the test: a remedy is a change that raced and did better."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from isc_core.engine.result import Keep, unkept
from isc_core.errors import InputError
from isc_core.lab.diagnosis import diagnose
from isc_core.lab.kernel.work import require_within_limits
from isc_core.lab.race import LabResult, race
from isc_core.lab.verdicts import headline, rank, score, score_label, swing_text
from isc_core.scenario.paths import describe, title
from isc_core.scenario.schema import Scenario
from isc_core.tasks.tune.tuning import usual_swing
from isc_core.wording import dollars, listed, number, quantity

_REACHES = (0.5, 0.25)  # of the way to a suggested value that does no good, on a log scale
_LEAST_GAIN = 0.01  # of the cost: ten times the accuracy of a run


@dataclass(frozen=True)
class Remedies:
    changes: dict[str, dict[str, float]]  # by a finding's `fix_path`, where something did better


def find_remedies(before: LabResult, keep: Keep = unkept) -> Remedies:
    scenario, found = before.scenario, {}
    for finding in diagnose(scenario, before).findings:
        if finding.fix_path is None or finding.fix_value is None or finding.fix_path in found:
            continue
        for changes in _candidates(scenario, finding.fix_path, finding.fix_value):
            with suppress(InputError):  # too long a run
                require_within_limits(changed := scenario.replace(changes))
                if is_better(race(changed, keep), before):
                    found[finding.fix_path] = changes
                    break
    return Remedies(found)


def _candidates(scenario: Scenario, path: str, suggested: float) -> Iterator[dict[str, float]]:
    present = describe(scenario, path)[2]
    reaches = _REACHES if min(present, suggested) > 0 else ()
    nearer = [float(f"{present * (suggested / present) ** reach:.2g}") for reach in reaches]
    for value in (suggested, *nearer):
        yield {path: value}
        if path.startswith("dither."):  # another dither makes another ripple, for the gains to calm
            with suppress(InputError):
                then = diagnose(scenario.replace({path: value})).findings
                gains = {f.fix_path: f.fix_value for f in then if f.check == "ripple"}
                yield {path: value} | {k: gain for k, gain in gains.items() if k and gain}


def is_better(after: LabResult, before: LabResult) -> bool:
    """Some controller gains and none loses, so no chain of remedies comes back to its start."""
    gains = False
    for new, old in zip(after.runs, before.runs, strict=True):
        (state, cost), (old_state, old_cost) = rank(after.scenario, new), rank(before.scenario, old)
        wild, was_wild = (
            run.swing > usual_swing(each.scenario) for run, each in ((new, after), (old, before))
        )
        now = state, wild, cost
        if now > (old_state, was_wild, old_cost) or (wild and new.swing > old.swing):
            return False
        clearly = old_state, was_wild, old_cost - _LEAST_GAIN * abs(old_cost)
        gains |= now < clearly and not new.failed_starts
    return gains


def account(before: LabResult, after: LabResult, changes: dict[str, float]) -> str:
    """What was changed, and how each controller that it touches then did."""
    scenario, settings, outcomes = after.scenario, [], []
    for path, value in changes.items():
        unit = describe(scenario, path)[1].unit
        amount = dollars(value) if unit == "$" else quantity(value, unit)
        settings.append(f"{title(scenario, path)} = {amount}")
    for label, old, new in zip(scenario.labels, before.runs, after.runs, strict=True):
        if new.mean_cost != old.mean_cost:
            now, was = (number(score(scenario, run.mean_cost)) for run in (new, old))
            outcomes.append(
                f"{label} {headline(scenario, new)}, {score_label(scenario)} {now} (was {was}), "
                f"swing {swing_text(new)} (was {swing_text(old)})"
            )
    return f"Simulated with {listed(settings)}: {'; '.join(outcomes)}."
