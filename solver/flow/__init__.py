"""The lower level: how traffic spreads over the lanes that there are."""
