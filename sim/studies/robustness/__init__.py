"""`robustness`: how and where a plan breaks."""
