"""The threats, one to a module."""
