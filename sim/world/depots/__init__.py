"""Depots, where trucks park and charge overnight."""
