"""The mathematics: arrays in, results out. Times are in hours and flows in vehicles an hour."""
