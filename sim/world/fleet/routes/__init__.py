"""The routes of a day, laid out as legs for each type of truck at each depot."""
