"""Seeded input and the published cases, for benchmarks and tests."""
