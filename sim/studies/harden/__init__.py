"""`harden`: the cheapest plan found that meets its targets."""
