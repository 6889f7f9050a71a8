"""Bounded extremum seeking, after Scheinker and Krstić: u′ = ε_a Ω cos(Ω t + k φ).

The cost only shifts a phase, so however large it is, the toll never moves faster than ε_a Ω.
"""

from isc_core.plugins import Record, SeekingController, Value, cos, register, slider


@register
class Bounded(SeekingController):
    """Bounded extremum seeking, whose toll has a speed limit."""

    latex = r"\dot u = \varepsilon_a \Omega \cos(\Omega t + k \varphi)"

    k: float = slider("Gain", 0.1, 0.0001, 10, symbol="k", help="The phase per unit of cost.")

    @staticmethod
    def rates(p: Record, x: Record, seen: Record) -> Value:
        return seen.amplitude * seen.angular_frequency * cos(seen.phase + p.k * seen.cost)

    @staticmethod
    def dither(p: Record, x: Record, seen: Record) -> Value:
        return 0.0  # its own oscillation does the exploring
