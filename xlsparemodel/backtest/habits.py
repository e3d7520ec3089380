"""What a planner would work out by hand from a part's monthly counts."""

import numpy as np

from xlsparemodel.fleet.records import Floats

AVERAGED = 24  # months
SMOOTHING = 0.1  # the weight of each new month, as inventory textbooks suggest


def monthly_rates(counts: Floats) -> dict[str, float]:
    """From counts by month, oldest first. The months before the first removal are left out."""
    first = int(np.argmax(counts > 0)) if counts.any() else len(counts)
    counts = np.concatenate([np.zeros(max(12 - len(counts) + first, 0)), counts[first:]])
    smoothed = counts[:12].mean()
    for count in counts[12:].tolist():
        smoothed += SMOOTHING * (count - smoothed)
    return {
        "last_year": float(counts[-12:].mean()),
        "moving_average": float(counts[-AVERAGED:].mean()),
        "smoothing": float(smoothed),
    }
