"""A recommendation in four statements: the toll, the price, the change and the main risk."""

from isc_core.findings import Finding, paragraph
from isc_core.freeway import verdicts
from isc_core.freeway.verdicts import peak_share
from isc_core.model.controllers.site import CENT
from isc_core.scenario.evidence import RoadEvidence
from isc_core.tasks.recommend import advice, handover
from isc_core.tasks.recommend.evidence import Evidence
from isc_core.tasks.recommend.recommendation import Recommendation
from isc_core.wording import dollars, listed, percent


def headline(found: Recommendation) -> Finding:
    """What to charge. If no toll meets the standard, what would help most comes first."""
    advised = _advised(found)
    sentences = [_what_to_charge(found)]
    if not found.meets_standard:
        sentences.insert(0, _what_would_help(found))
    qualifications = (_beyond_the_log(found, advised), _on_the_cap(advised))
    return paragraph(*sentences, *filter(None, qualifications))


def statements(found: Recommendation) -> dict[str, Finding]:
    """What follows the headline, by its heading."""
    change = "What changes"
    risk = "The main risk"
    if found.keeps_today:  # these two are then about a policy that is not advised
        change = "The nearest alternative"
        risk = "Its main risk"
    return {
        "What drivers pay": _what_drivers_pay(_advised(found)),
        change: advice.against(found, found.today),
        risk: advice.main_risk(found),
    }


def table_heading(found: Recommendation) -> str:
    """For the table of the best tuned policy, which is not always the advice."""
    if found.keeps_today:
        return f"What to enter if you adopt {found.best.label} all the same"
    return f"What to enter: {found.best.label}"


def _advised(found: Recommendation) -> Evidence:
    return found.today if found.keeps_today else found.best


def _what_to_charge(found: Recommendation) -> Finding:
    advised = _advised(found)
    speed = found.scenario.freeway.standard_text
    holds = f"holds {speed} for {peak_share(advised.share)} of the peak"
    figures = {"label": advised.label, "share": advised.share}
    if found.keeps_today:
        keep = "Keep" if found.meets_standard else "Until then, keep"
        text = (
            f"{keep} today's policy ({advised.label}), since no other is clearly better. It "
            f"{holds}."
        )
        return Finding("advice.keep_today", text, **figures)
    instruction = handover.in_words(advised.policy.controllers[0])
    if not found.meets_standard:
        instruction = f"Until then, {_continuing(instruction)}"
    return Finding("advice.recommended", f"{instruction}. It {holds}.", **figures)


def _continuing(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:]


def _what_would_help(found: Recommendation) -> Finding:
    speed = found.scenario.freeway.standard_text
    text = (
        f"No toll policy within these limits holds {speed} for {percent(found.standard)} of the "
        "peak."
    )
    helpful = [each for each in found.remedies if each.share_at_45_mph > found.best.share]
    if helpful:
        reached = peak_share(helpful[0].share_at_45_mph)
        text += (
            f" What would help most is to {_continuing(helpful[0].change)}, which raises that to "
            f"{reached}."
        )
        if helpful[0].cause.figures.get("is_undetermined"):
            text += " That depends on a share of drivers that the data could not determine."
    return Finding(
        "advice.none_meets_standard",
        text,
        label=found.best.label,
        share=found.best.share,
        standard=found.standard,
        helps_most=helpful[0].path if helpful else None,
    )


def _beyond_the_log(found: Recommendation, advised: Evidence) -> Finding | None:
    evidence = found.scenario.evidence
    if not evidence or evidence.lowest_toll is None or evidence.highest_toll is None:
        return None
    if not advised.policy.controllers[0].charges:
        return None
    logged = f"{dollars(evidence.lowest_toll)} to {dollars(evidence.highest_toll)}"
    lowest = advised.posting.lowest_toll
    highest = advised.figures.highest_toll or 0.0
    if lowest < evidence.lowest_toll - CENT or highest > evidence.highest_toll + CENT:
        text = (
            f"This goes beyond any toll observed: it charges {dollars(lowest)} to "
            f"{dollars(highest)} a zone, while the tolls in the log run from {logged}."
        )
        return Finding("advice.beyond_the_log", text, lowest=lowest, highest=highest)
    if in_a_zone := _beyond_a_zones_log(evidence, advised):
        return in_a_zone
    if found.scenario.site.prices.high > evidence.highest_toll + CENT:
        text = (
            f"Your limits go beyond any toll observed ({logged}), but this policy stays within "
            "that range."
        )
        return Finding("advice.limits_beyond_the_log", text)
    return None


def _beyond_a_zones_log(evidence: RoadEvidence, advised: Evidence) -> Finding | None:
    """Some zones may never have charged what the dearest zone did."""
    charged = advised.posting.highest_tolls
    logged = evidence.highest_by_zone or ()
    if len(logged) != len(charged):
        return None
    beyond = [zone for zone, toll in enumerate(charged) if toll > logged[zone] + CENT]
    if not beyond:
        return None
    zones = [zone + 1 for zone in beyond]
    highest = max(charged[zone] for zone in beyond)
    text = (
        f"In {_named(zones)} this goes beyond any toll observed there: it charges up to "
        f"{dollars(highest)}, while the log stops at "
        f"{listed([dollars(logged[zone]) for zone in beyond])}."
    )
    return Finding("advice.beyond_a_zones_log", text, zones=zones, highest=highest)


def _named(zones: list[int]) -> str:
    return f"zone{'s' if zones[1:] else ''} {listed([str(zone) for zone in zones])}"


def _on_the_cap(advised: Evidence) -> Finding | None:
    zones = advised.posting.zones_at_cap
    if not zones:
        return None
    shares = advised.posting.share_at_cap
    where = ""
    if len(shares) > 1:
        where = " in every zone" if len(zones) == len(shares) else f" in {_named(zones)}"
    extent = f"{'up to ' if zones[1:] else ''}{max(shares):.0%}"
    text = f"The toll is at its cap{where} for {extent} of the priced time."
    return Finding("advice.rests_on_cap", text, zones=zones, share=max(shares))


def _what_drivers_pay(advised: Evidence) -> Finding:
    typical = advised.typical_payment
    if typical is None:
        return Finding("advice.nobody_pays", "Nobody pays a toll.")
    most = advised.posting.highest_trip
    text = (
        f"A driver who pays spends {dollars(typical)} a trip on average, and up to {dollars(most)} "
        f"for the whole express lane. That brings in {advice.revenue_range(advised)} a day, "
        "depending on how drivers value their time."
    )
    return Finding(
        "advice.payment", text, typical=typical, most=most, revenue_range=advised.revenue_range
    )


def on_paper(found: Recommendation) -> Finding | None:
    """The policy that does better if drivers behave as assumed, where that is another one."""
    rival = found.best_on_paper
    if rival is found.best or not (failed := rival.failed(found.standard)):
        return None
    more = float((rival.by_set[found.goal] - found.best.by_set[found.goal]).mean())
    gain = advice.difference(rival, found.best, found.goal)
    text = (
        f"{rival.label} does best if our assumptions are right, with {gain} a day, but it misses "
        f"{verdicts.standard(found.scenario)} in these sensitivity tests: "
        f"{advice.missed(rival, failed)}."
    )
    return Finding("advice.best_on_paper", text, label=rival.label, more=more, stresses=failed)


def further(found: Recommendation) -> list[Finding]:
    """The comparisons and risks that the short answer leaves out."""
    said = statements(found).values()
    every = [on_paper(found), *advice.comparisons(found), *advice.risks(found)]
    return [each for each in every if each and each not in said]
