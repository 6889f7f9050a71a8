"""Teaches Numba a SIMD vector with one run in each lane.

An explicit vector type is vectorised by construction. Loops left to the compiler's own
vectoriser fall back to scalar code, silently, on a call to libm or a doubt about aliasing.
"""

from isc_core.engine.simd import elementary  # noqa: F401  (registers exp, log and cos_turns)
