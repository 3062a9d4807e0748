"""What one replication is given and gives back: its job, days, random streams and records."""
