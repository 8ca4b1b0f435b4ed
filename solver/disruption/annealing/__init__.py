"""Simulated annealing on cut-sets: the search for lane losses on networks that solve in milliseconds."""
