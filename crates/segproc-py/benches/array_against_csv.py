"""Time a million segments from an array, beside the command on the same segments as CSV.

Usage: python array_against_csv.py PATH_TO_THE_SEGPROC_BINARY
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import segproc

WINDOW = "box:0,0,1000,1000"
# The two take turns, so that a busy spell of the machine falls on both.
ROUNDS = 5


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main(binary: str, table: Path) -> None:
    pattern = segproc.simulate(
        "poisson", window=WINDOW, intensity=1, lengths="lognormal:1,0.5", seed=1
    )
    pattern.write(table)
    print("| analysis | the command, from CSV | Python, from an array | ratio |")
    print("| --- | --- | --- | --- |")
    for name in ("lengths", "directions", "network"):
        line = [binary, name, str(table), "--window", WINDOW]
        command = partial(subprocess.run, line, check=True, capture_output=True)
        function = partial(getattr(segproc, name), pattern.segments, window=WINDOW)
        rounds = [(seconds(command), seconds(function)) for _ in range(ROUNDS)]
        from_csv, from_array = map(statistics.median, zip(*rounds, strict=True))
        print(f"| `{name}` | {from_csv:.2f} s | {from_array:.2f} s | {from_array / from_csv:.2f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(sys.argv[1], Path(folder, "segments.csv"))
