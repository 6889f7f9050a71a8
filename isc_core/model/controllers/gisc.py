"""Gradient incentive seeking: the toll slides down the measured slope."""

from typing import ClassVar, Literal

from isc_core.model.controllers.base import SeekingController, gain
from isc_core.model.maths import Table


class Gisc(SeekingController):
    label: ClassVar[str] = "GISC"
    description: ClassVar[str] = "gradient"
    latex: ClassVar[str] = r"\dot{\hat u} = -k\,g"

    kind: Literal["gisc"] = "gisc"
    k: float = gain(search=(0.001, 10)).default(0.05)

    @staticmethod
    def flow(p: Table, x: Table, seen: Table, rate: Table) -> None:
        for i in range(len(x)):
            rate[i].u_hat = -p[i].k * seen[i].gradient

    def ripple(self, forcing: float, frequency: float) -> float:
        return self.k * forcing / frequency

    def learning_hours(self, curvature: float) -> float:
        return 1 / (self.k * curvature)
