"""The 1,000-part plan beside that of another checkout, in one run.

python benchmarks/beside.py OTHER_CHECKOUT [ROUNDS]
"""

import sys
from pathlib import Path
from statistics import median

from harness import EXAMPLE, ROOT, ROUNDS, measure, spread
from pools import pool

other, book = Path(sys.argv[1]).resolve(), pool(1000)
for checkout in (ROOT, other):
    measure("plan", EXAMPLE, checkout)  # the first use compiles
rounds = [
    (*measure("plan", book, ROOT), *measure("plan", book, other))
    for _ in range(int(sys.argv[2]) if sys.argv[2:] else ROUNDS)
]
ours, memory, theirs, their_memory = zip(*rounds, strict=True)
print(f"this checkout: {median(ours):.1f} s, {max(memory):.2f} GB")
print(f"the other: {median(theirs):.1f} s, {max(their_memory):.2f} GB")
print(f"ratio: {spread([one / two for one, two in zip(ours, theirs, strict=True)])}")
