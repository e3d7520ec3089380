import gc
import tracemalloc

import numpy as np
import pytest

from tests.fleets import run, synthetic
from xlsparemodel.common import memory
from xlsparemodel.synthetic.truth import SyntheticPart


def test_views_are_charged_for_the_whole_array_and_only_once():
    whole = np.zeros(100_000)
    assert memory.size_of([whole[:10], whole[5:]]) == pytest.approx(whole.nbytes, rel=0.01)
    assert memory.size_of([whole[:10]]) == pytest.approx(whole.nbytes, rel=0.01)


# The plan holds its parts' results, which are counted there as well as on their own.
@pytest.mark.parametrize(("action", "most"), [("forecast", 1.5), ("plan", 2)])
def test_what_is_kept_is_never_more_than_is_counted(action, most):
    sheets = synthetic([SyntheticPart("A", 2, 1.4, 7000), SyntheticPart("B", 1, 1, 9000)]).sheets
    run(action, sheets, runs=20)  # loads the compiled loops, which is slow under a trace
    tracemalloc.start()
    try:
        memory.forget()
        run(action, sheets)
        gc.collect()
        counted, held = memory._kept.currsize, tracemalloc.get_traced_memory()[0]
        memory.forget()
        gc.collect()
        freed = held - tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert freed <= counted <= most * freed  # small objects are counted generously
