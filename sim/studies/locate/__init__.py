"""`locate`: which stations and chargers to build."""
