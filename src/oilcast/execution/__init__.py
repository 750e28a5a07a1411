"""The plan of fits, the store that keeps them, and the cluster that computes them."""
