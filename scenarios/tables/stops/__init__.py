"""The columns that sites and dated orders share: what a store orders, and when it receives."""
