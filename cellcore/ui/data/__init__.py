"""The data page: choosing a shop, seeing what was understood, and editing it."""
