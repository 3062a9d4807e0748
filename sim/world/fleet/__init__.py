"""Trucks on their routes: each day's orders, driving, deliveries and recourse."""
