"""`computing.py` in Windows Python. It needs what the Windows tests need."""

import sys
import tempfile
from pathlib import Path

from pools import pool

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent))
from tests.windows import wine  # noqa: E402

with tempfile.TemporaryDirectory() as folder, wine.with_product(Path(folder)) as pc:
    print(pc.python(HERE / "computing.py", pool(1000), timeout=1800).stdout, end="")
