"""`python -m tests.runs.killed N ARGS...` runs `cmsc ARGS`, and dies as by kill -9 just before its Nth write.

A write is a statement that changes the catalog, a commit, or a flush to disk. With N = 0 it lives, and counts them.
"""

import os
import signal
import sqlite3
import sys
from itertools import count

from cmsc.cli import main

fatal, writes = int(sys.argv.pop(1)), count(1)
connect, fsync = sqlite3.connect, os.fsync


def write():
    if next(writes) == fatal:
        os.kill(os.getpid(), signal.SIGKILL)


def traced_connect(*arguments, **options):
    con = connect(*arguments, **options)

    def trace(sql):
        if con.total_changes or sql.strip().startswith(("begin immediate", "create", "insert")):
            write()

    con.set_trace_callback(trace)
    return con


sqlite3.connect, os.fsync = traced_connect, lambda descriptor: write() or fsync(descriptor)
try:
    main()
finally:
    print(next(writes) - 1)
