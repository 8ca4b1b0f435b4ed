"""The planner for real roads: defuse the worst known disruptions, search the plan for more, and repeat."""
