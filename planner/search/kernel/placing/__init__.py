"""Placing the swaps of one route, and so pricing it."""
