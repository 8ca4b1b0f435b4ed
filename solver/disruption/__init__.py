"""The middle level: the disruption that delays traffic most."""
