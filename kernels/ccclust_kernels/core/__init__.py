"""What several engines share: the objective, the graph and its gain table, vectors, and max-plus sums."""
