"""Turns plain Python arithmetic into SIMD code for Numba to compile, a run to an element.

The model's equations are called once with `Vector` in place of numbers, and every operation
writes its LLVM instruction. The result is vectorised by construction, with every loop over
tolls and states unrolled. Loops left to the compiler's own vectoriser fall back to scalar code,
silently, on a call to libm or a doubt about aliasing.
"""
