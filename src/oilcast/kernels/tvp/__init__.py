"""The sampler of the Bayesian VARs with drifting coefficients and volatilities."""
