"""Questions about a problem that take more than one solve."""
