"""The Gibbs sampler of the Bayesian VARs with drifting coefficients and stochastic volatility.

Start with `state`, which gives the model and its terms, and then `sampler`, which lists the steps
of a sweep. Section, table and appendix numbers are those of Zhang (2019).
"""
