"""Studies: replications of the world, turned into answers."""
