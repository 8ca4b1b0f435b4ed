"""From tables and layers of roads to a network document."""
