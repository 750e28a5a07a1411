# The full study of chapter 3: the models of Table 3.1 on 300 vintages.
out: results-thesis
vintages: "1991-12:2016-11"
models:
  [var, bvar, sv, tvp, tvp_smss, tvp_sv, lag_pool, bk_equal,
   bk_inverse_mspe, bk_inverse_mspe-36, bk_inverse_mspe-24, bk_inverse_mspe-12]
studies: []
seeds: [1, 2]
prior:
  preset: thesis
sampler:
  # These priors give the posterior several modes, which no affordable chain crosses.
  converge: false
  burn_in: 200
  draws: 500
structural:
  volatility: constant
paths:
  lags: 1
pools:
  lags: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
evaluation:
  last_outcome: "2016-12"
  periods: ["1991-12:2012-08"]
  density_benchmark: bk_equal
