"""What a map can show. It imports nothing numerical, as the command line's help lists it."""

from typing import Literal

Metric = Literal["score", "settling", "swing"]
