"""Chooses the processor that Numba compiles for, so that kernels built elsewhere can be used.

Numba normally compiles for the exact processor that it runs on. An image's kernels are compiled
for a level of the x86-64 standard instead, which many processors meet.
"""

import os
from pathlib import Path

import numba
from llvmlite import binding

SETTING = "TOLL_TUNER_PREBUILT"
_V3 = (
    *("64bit", "cmov", "cx8", "fxsr", "mmx", "sse", "sse2"),
    *("crc32", "cx16", "popcnt", "sahf", "sse3", "sse4.1", "sse4.2", "ssse3"),
    *("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"),
)
_V4 = (*_V3, "avx512bw", "avx512cd", "avx512dq", "avx512f", "avx512vl")
# Every feature that each level lets LLVM use, under LLVM's names. The fastest level is first.
LEVELS = {"x86-64-v4": _V4, "x86-64-v3": _V3}


def real_features() -> set[str]:
    """Asks the processor itself, whatever Numba's settings say."""
    try:
        features = binding.get_host_cpu_features()
    except RuntimeError:  # LLVM cannot tell on this system
        return set()
    return {name for name, is_present in features.items() if is_present}


def supported_levels() -> list[str]:
    present = real_features()
    return [level for level, needed in LEVELS.items() if present.issuperset(needed)]


def aim_at(level: str) -> None:
    """Call it before anything is compiled, because Numba reads its target only once."""
    os.environ["NUMBA_CPU_NAME"] = level
    os.environ["NUMBA_CPU_FEATURES"] = ",".join(f"+{name}" for name in LEVELS[level])
    numba.core.config.reload_config()


def adopt_prebuilt_level() -> Path | None:
    """Aims Numba at the fastest level that is both built and supported, and gives its folder."""
    prebuilt = os.environ.get(SETTING)
    if not prebuilt:
        return None
    for level in supported_levels():
        folder = Path(prebuilt, level)
        if folder.is_dir():
            aim_at(level)
            return folder
    return None
