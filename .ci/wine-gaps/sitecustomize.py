"""Python loads this as it starts. It makes Wine 8 answer as Windows does."""

import time

from psutil._pswindows import Process

TICK_NANOSECONDS = 15_625_000


def cpu_times(process, as_wine_gives=Process.cpu_times):
    """Wine gives the caller's own time for any process, but is right about each thread."""
    threads = process.threads()
    return as_wine_gives(process)._replace(
        user=sum(each.user_time for each in threads),
        system=sum(each.system_time for each in threads),
    )


def time_in_ticks():
    """Dask reads the clock until it gets one time five times, which Wine's finer one never does."""
    return time.time_ns() // TICK_NANOSECONDS * TICK_NANOSECONDS / 1e9


Process.cpu_times = cpu_times
time.time = time_in_ticks
