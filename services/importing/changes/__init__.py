"""From tables, layers and flood maps to scenarios, plans, projects and groups."""
