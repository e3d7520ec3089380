"""Whole commands on fleet-2020, start-up and result file included."""

import os
import tempfile
from pathlib import Path

from harness import FLEET_2020, command, compile_source, pandas_read, seconds

compile_source()
with tempfile.TemporaryDirectory() as folder:
    out = Path(folder, "result.xlsx")
    reading = seconds(lambda: pandas_read(FLEET_2020))
    os.environ["NUMBA_CACHE_DIR"] = str(Path(folder, "loops"))  # empty, as after installing
    first = seconds(lambda: command("forecast", FLEET_2020, "--out", out), 1)
    forecast = seconds(lambda: command("forecast", FLEET_2020, "--out", out))
    stock = seconds(lambda: command("stock", FLEET_2020, "--out", out))
    reliability = seconds(lambda: command("reliability", FLEET_2020, "--out", out))
    print(f"pandas with openpyxl, only reading the file: {reading:.2f} s")
    print(f"forecast: {forecast:.2f} s, {forecast / reading:.2f} times that")
    print(f"the first after installing: {first:.1f} s, {first / forecast:.1f} times that")
    print(f"stock: {stock:.2f} s, {stock / forecast:.2f} times forecast")
    print(f"reliability: {reliability:.2f} s, {reliability / reading:.2f} x reading")
