"""Time a page of `cmsc browse`, from the request to its last byte."""

import re
import signal
import socket
import subprocess
import time
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import psutil

from benchmarks.processes import Measured
from benchmarks.trial import Desk


@contextmanager
def browsing(desk: Desk) -> Iterator[Callable[[str], Measured]]:
    """Gives the function that asks for a page. Its CPU and memory are the server's."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [str(desk.command), "browse", "--home", str(desk.home), "--port", str(port)]
    started, opener = time.perf_counter(), urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address, token = re.search(r"(http://\S+)/\?token=(\w+)", server.stdout.readline()).groups()
            print(f"  cmsc browse started in {time.perf_counter() - started:.2f} s")
            process = psutil.Process(server.pid)

            def get(path: str) -> Measured:
                cpu, asked = sum(process.cpu_times()[:2]), time.perf_counter()
                opener.open(urllib.request.Request(address + path, headers={"Authorization": f"Bearer {token}"})).read()
                seconds = time.perf_counter() - asked
                return Measured(seconds, sum(process.cpu_times()[:2]) - cpu, process.memory_info().rss / 1e9)

            yield get
        finally:
            server.send_signal(signal.SIGINT)
