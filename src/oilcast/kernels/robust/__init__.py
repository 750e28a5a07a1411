"""The Gibbs sampler of `robust_var`, which builds on the data, state and steps of `kernels.tvp`."""
