"""Jobs with hazards."""
