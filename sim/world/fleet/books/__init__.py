"""What trucks write down as they go, and the figures that come of it."""
