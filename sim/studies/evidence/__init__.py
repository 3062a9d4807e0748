"""From replications to conclusions: samples, intervals, targets and their wording."""
