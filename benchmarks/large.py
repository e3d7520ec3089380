"""Whole commands on 1,000 parts, result file included. With --scale, also the largest pool."""

import sys
from pathlib import Path
from statistics import median

from harness import ROUNDS, compile_loops, measure, measure_python, pandas_read, seconds, spread
from pools import pool

REPLAY = Path(__file__).with_name("replay.py")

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
replayed, held = measure_python(REPLAY, book)
print(f"the replay alone: {replayed:.0f} s, {replayed / took:.1f} plans; {held:.2f} GB")
if "--scale" in sys.argv:
    took, memory = measure("forecast", pool(4900, 195))
    print(f"forecast near Excel's row limit, 4,900 parts: {took:.0f} s, {memory:.2f} GB")
