"""The upper level: the plan whose worst case is least."""
