"""The planner for closures: defuse the worst known closures, search the plan for more, and repeat."""
