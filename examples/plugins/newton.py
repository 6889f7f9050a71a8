"""Newton-based extremum seeking, after Ghaffari, Krstić and Nešić.

The cost's second harmonic gives its curvature. Dividing the slope by that makes the toll close on
the best one at the rate k, whatever the size of the cost. The road must keep up with twice the
dither's frequency. With several tolls, each estimates only its own curvature.
"""

from isc_core.plugins import Record, SeekingController, Value, maximum, register, slider


@register
class Newton(SeekingController):
    """Newton-based extremum seeking, which divides the slope by the curvature."""

    latex = r"\dot{\hat u} = -k\,\frac{\hat g}{\max(\hat H, H_0)}"
    states = dict.fromkeys(("u_hat", "mean_cost", "slope", "curvature"), 1.0)

    k: float = slider("Gain", 3, 0.1, 100, symbol="k", unit="1/h")
    filter_minutes: float = slider("Filter time", 2, 0.1, 120, symbol="τ", unit="min")
    least_curvature: float = slider(
        "Least curvature", 20, 0.1, 1000, symbol="H₀", help="For where the cost is not convex."
    )

    @staticmethod
    def start(p: Record, x: Record, seen: Record) -> None:
        x.mean_cost = seen.cost

    @staticmethod
    def slope(p: Record, x: Record, seen: Record) -> Value:
        return x.slope

    @staticmethod
    def rates(p: Record, x: Record, seen: Record) -> Value:
        forgetting = 60 / p.filter_minutes
        ripple = seen.cost - x.mean_cost
        slope = ripple * 2 / seen.amplitude * seen.wave
        curvature = ripple * 8 / seen.amplitude**2 * (2 * seen.wave**2 - 1)  # cos 2θ
        return (
            -p.k * x.slope / maximum(x.curvature, p.least_curvature),
            forgetting * ripple,
            forgetting * (slope - x.slope),
            forgetting * (curvature - x.curvature),
        )
