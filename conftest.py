"""Numba's cache misses a change to a callee in another file, so tests and microbenchmarks get one for each version."""

import hashlib
import os
from pathlib import Path

_ROOT = Path(__file__).parent
_SOURCES = b"".join(path.read_bytes() for path in sorted((_ROOT / "kernels" / "ccclust_kernels").rglob("*.py")))
os.environ["NUMBA_CACHE_DIR"] = str(_ROOT / ".numba_cache" / hashlib.sha256(_SOURCES).hexdigest()[:16])
os.environ["MPLBACKEND"] = "Agg"
