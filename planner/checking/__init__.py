"""Judging and pricing routes, apart from the search that found them."""
