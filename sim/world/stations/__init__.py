"""Swap stations and fast chargers: their queues, packs, other customers and closures."""
