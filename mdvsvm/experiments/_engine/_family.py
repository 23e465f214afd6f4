"""A worker together with the programs that it starts, which Windows knows only as a job object."""

import os
import sys
import time

if sys.platform == "win32":
    import ctypes
    from ctypes.wintypes import HANDLE

    _ACCOUNTS, _LIMITS, _KILL_ON_CLOSE, _THIS_PROCESS = 1, 9, 0x2000, HANDLE(-1)
    _TICKS_A_SECOND = 10**7
    _kernel = ctypes.WinDLL("kernel32")

    def found_family() -> None:
        """Whatever this process starts from now on ends with it."""
        job = HANDLE(_kernel.CreateJobObjectW(None, None))
        limits = (ctypes.c_uint64 * 18)(0, 0, _KILL_ON_CLOSE)
        _kernel.SetInformationJobObject(job, _LIMITS, limits, ctypes.sizeof(limits))
        _kernel.AssignProcessToJobObject(job, _THIS_PROCESS)

    def processor_seconds() -> float:
        ticks = (ctypes.c_int64 * 6)()  # the user's and the kernel's come first
        _kernel.QueryInformationJobObject(None, _ACCOUNTS, ticks, ctypes.sizeof(ticks), None)
        return max(time.process_time(), sum(ticks[:2]) / _TICKS_A_SECOND)

else:

    def found_family() -> None:
        """The worker's session is one already."""

    def processor_seconds() -> float:
        times = os.times()
        return time.process_time() + times.children_user + times.children_system
