"""Results as collections of features, for GIS clients."""
