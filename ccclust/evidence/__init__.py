"""Is there a cycle? A file for each kind of data. No test depends on the seed, or on a clustering."""
