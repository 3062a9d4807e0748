"""Choosing which truck serves which stores, and in what order."""
