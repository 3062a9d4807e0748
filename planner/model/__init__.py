"""A day's routing problem, the rules by which a truck drives it, and a priced plan."""
