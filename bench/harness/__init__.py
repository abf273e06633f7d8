"""Timing, measuring and logging runs."""
