"""Measurements become states: their frames, the tests for a cycle, and its phase or its levels."""
