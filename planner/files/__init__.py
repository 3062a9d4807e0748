"""Plans, exports and benchmark instances as files."""
