"""Reading and fitting a year of 5-minute data, and ten years."""

import io
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.timing import Figure, on_one_core, ratio, seconds
from isc_core import calibrate
from isc_core.tasks.calibrate.sample import LENGTH, synthetic_file

# VmHWM, since ru_maxrss would carry over the benchmark's own peak (Linux only).
_PEAK_KILOBYTES = (
    "import re, sys, isc_core; isc_core.calibrate(sys.argv[1], length=3); "
    "print(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])"
)


def measure() -> list[Figure]:
    year, decade = (synthetic_file(days, minutes=5) for days in (365, 3650))

    def fit_year() -> None:
        calibrate(year, length=LENGTH)

    with on_one_core():
        figures = [
            ratio(
                "A year read and fitted / pandas.read_csv alone",
                fit_year,
                lambda: pd.read_csv(io.BytesIO(year), header=1),
                rounds=3,
            ),
            Figure("A year read and fitted, s", seconds(fit_year), at_most=2),
            ratio(
                "Ten years / one",
                lambda: calibrate(decade, length=LENGTH),
                fit_year,
                rounds=3,
                at_most=12,
            ),
        ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "decade.csv")
        path.write_bytes(decade)
        peak = int(subprocess.check_output([sys.executable, "-c", _PEAK_KILOBYTES, path]))
    return [
        *figures,
        Figure("Ten years: the whole process's peak memory, MB", peak / 1000, at_most=1000),
    ]
