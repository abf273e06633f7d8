"""Continuous channels become states: a regular grid, the test for a cycle, and its phase or its levels."""
