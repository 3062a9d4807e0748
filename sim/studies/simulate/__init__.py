"""`simulate`: a plan run for many days."""
