"""The HTML report, and its figures for notebooks."""
