"""The GA of the default method, whose individuals are annealed plans."""
