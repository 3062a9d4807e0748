"""`calibrate`: fitting a scenario to an operator's logs of trips and arrivals."""
