"""Placing the swaps and charges of one route, and so pricing it."""
