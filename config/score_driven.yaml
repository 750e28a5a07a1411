# The score-driven and break models as real-time forecasters, beside the benchmarks and the VAR.
out: results-score-driven
models:
  - no_change
  - month_end
  - var
  - qvar
  - varma
  - seasonal_qvar
  - seasonal_varma
  - basic_structural
  - ms_seasonal_qvar
  - threshold_breaks
studies: []
recent_vintages: 100
seeds: [1]
sampler:
  draws: 2000
