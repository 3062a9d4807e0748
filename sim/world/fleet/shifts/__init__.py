"""A truck's day as a process, from its departure until it plugs in."""
