"""Reads a workbook and replays it, without the rest of `backtest`. `large.py` times this."""

import sys
from pathlib import Path

from xlsparemodel.backtest.replay import replay
from xlsparemodel.common.memory import seldom_collecting
from xlsparemodel.common.parallel import Runner
from xlsparemodel.pipeline import records_of
from xlsparemodel.reading.reader import read_fleet, read_grids
from xlsparemodel.reading.settings_in_force import resolve_settings

if __name__ == "__main__":
    with seldom_collecting(), Runner() as runner:
        fleet = read_fleet(read_grids(Path(sys.argv[1])))
        replay(records_of(fleet, resolve_settings(fleet, {})), runner.each)
