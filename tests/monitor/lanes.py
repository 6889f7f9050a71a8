"""Made files of an express lane, whose every figure can be worked out by hand."""

import pandas as pd

import isc_core


def lane(first="2024-01-01", last="2024-01-31", stations=2, minutes=60):
    """Express stations a mile apart, near 60 mph from 05:00 to 20:00. 2024 began on a Monday."""
    times = pd.date_range(first, f"{last} 23:59", freq=f"{minutes}min")
    times = times[(times.hour >= 5) & (times.hour < 20)]
    places = pd.DataFrame({"station": [f"E{n + 1}" for n in range(stations)]})
    places["milepost"] = 10.0 + places.index
    rows = places.merge(pd.DataFrame({"time": times}), how="cross")
    wobble = rows.index % 3  # or the detectors would look stuck
    rows = rows.assign(direction="N", type="express", lanes=1)
    return rows.assign(flow=900.0 + 10 * wobble, speed=60.0 + wobble)


def saved(folder, rows, name="stations.csv"):
    path = folder / name
    headings = {"flow": "flow (veh/h)", "speed": "speed (mph)", "toll": "toll ($)"}
    rows.rename(columns=headings).to_csv(path, index=False)
    return path


def monitored(folder, rows, **options):
    return isc_core.monitor(saved(folder, rows), **options)


def afternoons(rows, station="E2"):
    """The index of a station's weekday rows from 15:00 to 19:00."""
    time = rows["time"].dt
    return rows.index[
        (rows["station"] == station) & time.hour.between(15, 18) & (time.day_of_week < 5)
    ]


def slowed(rows, index):
    rows = rows.copy()
    rows.loc[index, "speed"] -= 30
    return rows
