"""Asked for another process's processor time, Wine 8 gives the caller's own.

XFOIL would be killed for time that it never used. The times of its threads are right.
"""

import psutil


def cpu_times(process):
    threads = process.threads()
    return sum(each.user_time for each in threads), sum(each.system_time for each in threads)


psutil.Process.cpu_times = cpu_times
