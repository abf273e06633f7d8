"""find_cycle. Each kind of input takes the same four steps: test, choose the time scale, cluster, describe."""
