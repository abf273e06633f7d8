"""What every run has: its job, deadline, progress and threads."""
