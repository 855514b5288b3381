"""Sharing few cores between threads."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from threading import get_native_id


def give_way() -> None:
    """Lower this thread's priority for good, and so that of the threads it starts."""
    if sys.platform == "linux":  # elsewhere a priority is the whole process's
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, get_native_id(), os.getpriority(os.PRIO_PROCESS, os.getpid()) + 5)
