"""The engines. Each takes a Job, and reports labels and bounds to its Progress."""
