"""How a long computation tells its caller how far it has come."""

from collections.abc import Callable

# Told the share of the work that is done. It may raise to stop the work.
Progress = Callable[[float], None]
