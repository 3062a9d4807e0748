"""Packs, chargers and the grid's tariff, for stations and depots alike."""
