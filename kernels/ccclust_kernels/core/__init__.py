"""What several engines share: the objective, the integer graph, the gain table and the shortlist."""
