# Have the elasticities changed? The structural VAR on windows of 15 years, a year apart.
out: results-elasticities
models: [outlook]
recent_vintages: 1
studies: [structural, rolling]
structural:
  # Under II the prior would decide most of the demand elasticity, and hide any change in it.
  specifications: [I]
  # With 24 lags, a window would have under two months for each coefficient.
  lags: 12
  window: 180
  window_step: 12
  draws: 4000
  chains: 1
  restarts: 20
