"""ccdc.py WIDTH FITTED_WEEKS DAY...: times JRC nrt's CCDC on a square of an int16 index that comes on standard input."""
import json
import sys
import time
from datetime import datetime
from importlib.metadata import version

import numpy
import xarray
from nrt.monitor.ccdc import CCDC

NO_DATA, NDVI_SCALE, BROKEN = -32768, 10_000, 3

width, fitted = int(sys.argv[1]), int(sys.argv[2])
days = [datetime.fromisoformat(day) for day in sys.argv[3:]]
stored = numpy.frombuffer(sys.stdin.buffer.read(), "int16").reshape(len(days), width, width)
ndvi = numpy.where(stored == NO_DATA, numpy.nan, stored / NDVI_SCALE)


def detect(values, method):
    side = numpy.arange(values.shape[1])
    history = xarray.DataArray(values[:fitted], {"time": days[:fitted], "y": side, "x": side}, ("time", "y", "x"))
    start = time.perf_counter()
    monitor = CCDC(trend=False)
    # Its own screen for outliers needs the green and SWIR bands.
    monitor.fit(history, method=method, screen_outliers=None)
    for array, day in zip(values[fitted:], days[fitted:]):
        monitor.monitor(array, day)
    return {"seconds": time.perf_counter() - start, "broken": numpy.flatnonzero(monitor.mask == BROKEN).tolist()}


def timed(method):
    # A corner goes first, so that Numba's compiling is not counted.
    detect(ndvi[:, :8, :8].copy(), method)
    return detect(ndvi.copy(), method)


print(json.dumps({"version": version("nrt"), "robust": timed("RIRLS"), "plain": timed("OLS")}))
