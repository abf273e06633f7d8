"""Every kernel beside a plain version, for pytest-benchmark."""
