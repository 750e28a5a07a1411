"""The Gibbs sampler of the Bayesian VARs with drifting coefficients and stochastic volatility.

Start with `state`, which gives the model and its terms. Then `sampler_small_drift` lists the steps
of a sweep under the default prior, and `sampler` those of a sweep that serves any prior.
Section, table and appendix numbers are those of Zhang (2019).
"""
