"""The default planner: local search over plans, against a growing pool of disruptions."""
