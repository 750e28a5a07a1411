"""The sampler of `robust_var`. It shares its data, state and regression with `kernels.tvp`."""
