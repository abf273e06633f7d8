"""The processor that Numba compiles for: this one, unless NUMBA_CPU_NAME or NUMBA_CPU_FEATURES name another."""

import os

from llvmlite import binding
from numba import config


def _host_features() -> str:
    """As Numba takes them: without AVX if NUMBA_ENABLE_AVX is 0."""
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell them on every system
        return ""
    return features if getattr(config, "ENABLE_AVX", True) else features.replace("+avx", "-avx")


_NAME = getattr(config, "CPU_NAME", None) or binding.get_host_cpu_name()
_ASKED_FEATURES = getattr(config, "CPU_FEATURES", None)
_FEATURES = _host_features() if _ASKED_FEATURES is None else _ASKED_FEATURES


def _vector_bytes() -> int:
    """LLVM splits or joins vectors to fit, so every width is right on every processor. Only one is fast."""
    if asked := os.environ.get("CCCLUST_VECTOR_BYTES"):
        if asked not in ("16", "32", "64"):
            raise ValueError(f"CCCLUST_VECTOR_BYTES must be 16, 32 or 64, not {asked!r}.")
        return int(asked)
    features = _FEATURES.split(",")
    return 64 if "+avx512bw" in features else 32 if "+avx" in features else 16


VECTOR_BYTES = _vector_bytes()
# Machine code that was made for one of these must not be run for another.
DESCRIPTION = f"{binding.get_process_triple()} {_NAME} {_FEATURES} {VECTOR_BYTES}"
