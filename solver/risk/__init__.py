"""Hazards with a likelihood: what they cost a year, and the plan that pays best against them."""
