# The full study: the thesis's models and oilcast's own, on the bundled data's newest 300 vintages.
data: false
out: results-study
recent_vintages: 300
models:
  [outlook, no_change, month_end, robust_var, var, bvar, sv, tvp, tvp_smss, tvp_sv, lag_pool,
   bk_equal, bk_inverse_mspe, bk_inverse_mspe-36, bk_inverse_mspe-24, bk_inverse_mspe-12]
studies: []
seeds: [1, 2]
prior:
  preset: robust
sampler:
  converge: true
paths:
  lags: 1
pools:
  lags: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
  # The thesis's pools also have `futures`, whose prices are not among the bundled data.
  members: [no_change, var, commodity, gasoline_spread, product_spread]
evaluation:
  # The thesis's data end in 2016, so the second period is out of its sample.
  periods: ["2001-05:2016-12", "2017-01:2026-04"]
  density_benchmark: bk_equal
