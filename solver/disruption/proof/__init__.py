"""Upper bounds on the worst case."""
