"""A file or an object becomes text, a table, an array or a store of those. Each library loads on first use."""
