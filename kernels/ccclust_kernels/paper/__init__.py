"""The six algorithms of Eifler, Witzig and Gleixner, one a file, under the paper's names."""
