"""The low-rank bound: passes over pairs, cuts and rows, each on a range so that threads can share it."""
