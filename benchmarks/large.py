"""Whole commands on 1,000 parts, result file included. With --scale, also the largest pool."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import median

import psutil
from harness import ROUNDS, compile_loops, pandas_read, seconds, spread
from pools import pool


def measure(action: str, book: Path) -> tuple[float, float]:
    """Seconds, and the most memory in GB that the command and its workers held at once."""
    with tempfile.TemporaryDirectory() as folder:
        start, most = time.perf_counter(), 0
        command = ["-m", "xlsparemodel", action, book, "--out", Path(folder, "result.xlsx")]
        process = psutil.Popen([sys.executable, *command], stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                family = [process, *process.children(recursive=True)]
                most = max(most, sum(member.memory_info().rss for member in family))
            time.sleep(0.2)
        assert process.returncode == 0
        return time.perf_counter() - start, most / 1e9


compile_loops()
book = pool(1000)
reads: list[float] = []
tries: dict[str, list[tuple[float, float]]] = {"forecast": [], "stock": [], "plan": []}
for _ in range(ROUNDS):
    reads.append(seconds(lambda: pandas_read(book), 1))
    for action, own in tries.items():
        own.append(measure(action, book))
print(f"pandas with openpyxl, only reading 1,000 parts: {min(reads):.1f} to {max(reads):.1f} s")
for action, own in tries.items():
    times, memories = zip(*own, strict=True)
    ratios = [took / read for took, read in zip(times, reads, strict=True)]
    took, memory = median(times), max(memories)
    print(f"{action}: {took:.1f} s, {spread(ratios)} reads; {memory:.2f} GB")
brief, little = measure("plan", pool(100))
print(f"against 100 parts: {took / brief:.1f} times the time, {memory / little:.1f} the memory")
if "--scale" in sys.argv:
    took, memory = measure("forecast", pool(4900, 195))
    print(f"forecast near Excel's row limit, 4,900 parts: {took:.0f} s, {memory:.2f} GB")
