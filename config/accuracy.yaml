# The README's figures: a backtest of the headline forecast on the bundled data alone.
out: results-accuracy
vintages: "1991-12:2026-04"
models: [outlook]
studies: []
seeds: [1]
block_months: 240
evaluation:
  last_outcome: "2026-04"
  periods: ["1991-12:2016-12", "2017-01:2026-04"]
