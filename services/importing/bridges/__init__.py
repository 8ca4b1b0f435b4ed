"""The National Bridge Inventory, laid over a network."""
