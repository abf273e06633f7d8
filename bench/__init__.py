"""Benchmarks. Run them from the root of a checkout: `pytest bench`, or `python -m bench.reports.NAME`."""
