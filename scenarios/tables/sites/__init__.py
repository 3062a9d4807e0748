"""The depots, stores, stations and chargers."""
