"""Orders and pickups: what is waiting, what goes on which trip, and what carries over."""
