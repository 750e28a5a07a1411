"""numba only: arrays and a Generator in, arrays out."""
