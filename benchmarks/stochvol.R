# Each equation of the VAR as a regression with stochastic volatility, under stochvol's own priors.
# Reads rows.csv; writes the draws and the processor seconds, burn-in aside.
library(stochvol)
arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[1])
series <- as.integer(arguments[2])
sweeps <- as.integer(arguments[3])
rows <- as.matrix(read.csv("rows.csv", header = FALSE))
set.seed(1)
burn_in <- 500
seconds <- 0
draws <- NULL
for (target in (ncol(rows) - series + 1):ncol(rows)) {
  seconds <- seconds + system.time(
    fit <- svsample(rows[, target], designmatrix = rows[, 1:(target - 1)], draws = sweeps,
                    burnin = burn_in, keeptime = "last", quiet = TRUE)
  )[["user.self"]] * sweeps / (sweeps + burn_in)
  draws <- cbind(draws, as.matrix(fit$beta), as.matrix(fit$latent), as.matrix(fit$para)[, "sigma"])
}
write.table(draws, "draws.csv", sep = ",", row.names = FALSE, col.names = FALSE)
cat(seconds)
