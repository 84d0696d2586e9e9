"""Every earthquake of M5.5 or more from 1973 to 2015, with its toll and its real exposure."""

import numpy as np
import pandas as pd

FIRST_UNSEEN_YEAR = 2008
SAME_TIME, SAME_DEGREES = np.timedelta64(90, "s"), 2


def read_earthquakes(data):
    """Join ComCat's lists to NOAA's `deaths`, where a blank is 0, and to EXPO-CAT's exposure."""
    events = pd.concat(map(pd.read_csv, sorted((data / "comcat").glob("*.csv"))))
    events = events[(events.type == "earthquake") & (events.mag >= 5.5)]
    events = events.assign(time=pd.to_datetime(events.time, format="ISO8601").dt.tz_localize(None))
    events = events.sort_values("time", ignore_index=True)

    noaa = pd.read_csv(data / "noaa/api-items-2026-05.csv").query("year >= 1973 and deaths > 0")
    noaa["time"] = pd.to_datetime(
        noaa[["year", "month", "day", "hour", "minute", "second"]].fillna(0)
    )
    events["deaths"] = _matched(events, noaa).deaths.reindex(events.index, fill_value=0)

    mapped = pd.read_csv(data / "expocat/expocat-1960-2011.csv", parse_dates=["Time"])
    mapped = mapped.rename(columns={"Time": "time", "Lat": "latitude", "Lon": "longitude"})
    return events.join(_matched(events, mapped).filter(like="MMI"))


def _matched(events, others):
    """Index the others by the largest earthquake at their time and place."""
    times, places = events.time.to_numpy(), events[["latitude", "longitude"]].to_numpy()
    magnitudes, found = events.mag.to_numpy(), {}
    for other in others.itertuples():
        time = other.time.to_numpy()
        then = np.arange(*times.searchsorted([time - SAME_TIME, time + SAME_TIME]))
        apart = (places[then] - (other.latitude, other.longitude) + 180) % 360 - 180
        there = then[np.hypot(*apart.T) <= SAME_DEGREES]
        if there.size:
            found.setdefault(there[magnitudes[there].argmax()], other.Index)
    return others.loc[list(found.values())].set_axis(list(found))


def false_alarms(estimates, deadly):
    """Count the other earthquakes that are estimated as high as the 1st, 2nd, ... deadly one."""
    return (estimates[~deadly] >= np.sort(estimates[deadly])[::-1, None]).sum(axis=1)
