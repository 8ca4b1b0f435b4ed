"""Files that run inside other programs."""
