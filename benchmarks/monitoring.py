"""Reporting on a year of 5-minute data for 20 stations, against reading it alone."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import Figure

# Reading and reporting are timed in one pass, so that both meet the same machine. The peak memory
# is VmHWM, since ru_maxrss would carry over the benchmark's own (Linux only).
_TIMED = r"""
import json, re, sys, time
from isc_core.tasks.monitor import files

def timed_reading(*arguments, read=files.read_express_lane):
    global read_at
    survey = read(*arguments)
    read_at = time.process_time()
    return survey

files.read_express_lane = timed_reading
start = time.process_time()
report = files.monitor(
    sys.argv[1], before=("2023-01-01", "2023-06-30"), after=("2023-07-01", "2023-12-31")
)
json.dumps(report.summary())
report.to_csv()
peak = re.search(r"VmHWM:\s*(\d+)", open("/proc/self/status").read())[1]
print(json.dumps([read_at - start, time.process_time() - start, int(peak)]))
"""


def _write_year(path: Path, stations: int = 20) -> int:
    """Writes express stations with an afternoon queue of varying depth, and counts the rows."""
    random = np.random.default_rng(0)
    times = pd.date_range("2023-01-01", "2023-12-31 23:55", freq="5min")
    peak = np.exp(-(((times.hour + times.minute / 60).to_numpy() - 17) ** 2) / 4)
    depth = random.uniform(0, 35, 365)[times.day_of_year - 1]
    stamps = times.strftime("%Y-%m-%d %H:%M")
    for station in range(stations):
        columns = {
            "time": stamps,
            "station": f"E{station + 1}",
            "milepost": 10 + station / 2,
            "direction": "N",
            "type": "express",
            "lanes": 1,
            "flow (veh/h)": 12 * random.poisson(40 + 80 * peak),
            "speed (mph)": random.normal(66 - depth * peak, 2).round(1),
        }
        pd.DataFrame(columns).to_csv(path, mode="a", header=not station, index=False)
    return stations * len(times)


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "year.csv")
        rows = _write_year(path)
        timed = subprocess.check_output([sys.executable, "-c", _TIMED, path])
    reading, whole, kilobytes = json.loads(timed)
    return [
        Figure(
            "A year of 20 stations reported / read alone",
            whole / reading,
            f"{whole:.1f} s / {reading:.1f} s, {rows:,} rows",
            at_most=1.3,
        ),
        Figure("That report: the whole process's peak memory, MB", kilobytes / 1000, at_most=1500),
    ]
