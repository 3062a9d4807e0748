"""The GA and the ant colony of Yang, Gan and Huang 2024, and their method as published."""
