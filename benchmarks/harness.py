"""What the benchmarks share. Each prints its timings and their ratios, all from one run."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from statistics import median

import psutil

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
FLEET_2020 = SHARED / "data/airbus-fhs/fleet-2020.xlsx"
EXAMPLE = ROOT / "workbook_templates" / "example.xlsx"
ROUNDS = 3  # each with its own ratio, because a shared machine's speed changes by the minute


def seconds(job: Callable[[], object], repeats: int = 3) -> float:
    """The best of a few tries, since other work on the machine only ever adds time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def spread(ratios: Sequence[float]) -> str:
    return f"{median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"


def python(*arguments: object) -> None:
    subprocess.run([sys.executable, *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)


def command(*arguments: object) -> None:
    python("-m", "xlsparemodel", *arguments)


def pandas_read(book: Path) -> None:
    python("-c", f"import pandas; pandas.read_excel({str(book)!r}, None, engine='openpyxl')")


def compile_source() -> None:
    """As installing does. Where Python writes no bytecode, each command would do it again."""
    python("-m", "compileall", ROOT / "xlsparemodel")


def compile_loops() -> None:
    """As the first use does, which `commands.py` times."""
    compile_source()
    with tempfile.TemporaryDirectory() as folder:
        command("plan", EXAMPLE, "--out", Path(folder, "plan.xlsx"))


def measure(action: str, book: Path, checkout: Path = ROOT) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        command = ["-m", "xlsparemodel", action, book, "--out", Path(folder, "result.xlsx")]
        return measure_python(*command, checkout=checkout)


def measure_python(*arguments: str | Path, checkout: Path = ROOT) -> tuple[float, float]:
    """Seconds, and the most memory in GB that the process and its workers held at once."""
    start, most = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, *arguments], cwd=checkout, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            family = [process, *process.children(recursive=True)]
            most = max(most, sum(member.memory_info().rss for member in family))
        time.sleep(0.2)
    assert process.returncode == 0
    return time.perf_counter() - start, most / 1e9
