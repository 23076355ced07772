"""Timing a piece of work beside its peer, turn and turn about, so that both meet the same load."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from typing import NamedTuple

MEGABYTE = 2**20
# A child starts with its parent's memory on its account, so a small process has to start it.
LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.perf_counter() - start, peak)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float | None = None


def process(*command, status=0):
    """A function that runs the command: wall time and peak resident memory.

    `status` is 1 for a refusal, and for random decks whose 1969 designs fail their audits.
    """

    def run():
        launch = [sys.executable, "-c", LAUNCHER, *map(os.fspath, command)]
        with tempfile.TemporaryFile("w+") as errors:
            ran = subprocess.run(launch, stdout=subprocess.PIPE, stderr=errors)
            errors.seek(0)
            if ran.returncode != status:
                raise RuntimeError(f"{command} failed:\n{errors.read()}")
        seconds, peak = map(float, ran.stdout.split())
        return Cost(seconds, peak / MEGABYTE)

    return run


def call(work):
    """A function that calls `work`: CPU time, and the peak that Python and numpy allocate."""
    work()
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()

    def run():
        start = time.process_time()
        work()
        return Cost(time.process_time() - start, peak / MEGABYTE)

    return run


def medians(runs, repeats):
    rounds = [[run() for run in runs] for _ in range(repeats)]
    return [
        Cost(statistics.median(cost.seconds for cost in costs), costs[-1].megabytes)
        for costs in zip(*rounds, strict=True)
    ]
