"""How much memory a run can count on."""

import os


def machine_bytes() -> int:
    """The machine's physical memory, or no limit where the system does not tell."""
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") if hasattr(os, "sysconf") else 2**62
