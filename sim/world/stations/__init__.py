"""Swap stations: their queues, packs, other customers and closures."""
