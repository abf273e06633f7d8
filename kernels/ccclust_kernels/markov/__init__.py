"""The kernels for Markov chains."""
