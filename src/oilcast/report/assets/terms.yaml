# The glossary: the report explains a term where it first uses it, and docs/glossary.md has them all.
# `pattern` is how the report writes a term, if not as its name. An empty one keeps it off the report.
AIC, BIC and HQC:
  meaning: Three criteria that reward a model's fit and charge for each parameter. Lower is better.
  pattern: AIC|BIC|HQC
Backcast:
  meaning: An estimate, from a related series, of the months before a series starts.
Backtest:
  meaning: >-
    A replay of the past, in which each model is estimated on each vintage in turn, and its
    forecasts are scored against what followed.
  see: evaluation.md
Bayesian:
  meaning: Estimated by combining a prior with the data, which gives a distribution for each unknown.
  see: vars.md
Benchmark:
  meaning: >-
    A forecast against which a model's accuracy is measured, such as the no-change forecast.
  see: models.md#benchmarks
Brent:
  meaning: The North Sea crude whose price is the reference for most of the world's oil.
Brier score:
  meaning: The mean squared gap between a forecast chance and what happened, counted as 1 or 0. Lower is better.
  pattern: Brier
Bundled data:
  meaning: >-
    The public data that come with oilcast, from 1973 on. They are used unless the data folder has
    files of your own.
  see: bundled-data.md
Cached result:
  meaning: >-
    An intermediate result, such as one vintage's scores, that a run stores under a hash of its
    inputs and code. A later run reuses it if neither has changed.
  pattern: ""
  see: architecture.md
Calibration:
  meaning: >-
    Whether forecast chances come true as often as they say, so that a 90% prediction interval holds
    nine outcomes in ten.
  pattern: calibration|(mis)?calibrated
  see: evaluation.md#the-tests
Chain:
  meaning: >-
    A long sequence of random draws from a model's estimated distribution, each made from the one
    before. Chains have converged when several of them, started apart, agree.
  pattern: chain|converge[d]?|convergence
  see: vars.md#convergence
Confidence interval:
  meaning: >-
    A range around an estimate, built so that it covers the true value in a stated share of samples.
Confidence set:
  meaning: The models that cannot be told from the best one, at 90% confidence.
  pattern: confidence set|90% set
  see: evaluation.md#the-tests
CPI:
  meaning: The US consumer price index, which is 100 in 1982 to 1984.
CRB index:
  meaning: The Commodity Research Bureau's index of the prices of industrial raw materials.
  pattern: CRB
Credible interval:
  meaning: >-
    A range that holds an unknown quantity, such as a coefficient or a response, with a stated
    posterior probability.
CRPS:
  meaning: >-
    The continuous ranked probability score: how far a whole forecast distribution lay from the
    outcome, in logs. It rewards being both right and sure. Lower is better.
  see: evaluation.md#scores
Degrees of freedom:
  meaning: >-
    The parameter of a Student t distribution that sets the weight of its tails. With few, outliers
    are common; with many, the distribution is close to normal.
Density forecast:
  meaning: A forecast that gives the chance of every price, and not one price alone.
  pattern: density score|density forecast
Drift:
  meaning: The slow change of a model's coefficients over time.
  see: vars.md
EIA:
  meaning: >-
    The US Energy Information Administration, which publishes oil statistics and forecasts.
Elasticity:
  meaning: The percentage by which demand or supply changes when the price rises by 1%.
  pattern: elasticity|elasticities
  see: structural.md
Equal-weighted cosine (EWC) variance estimator:
  meaning: >-
    An estimator of the long-run variance of an autocorrelated series, such as the loss differences
    of overlapping forecasts. It averages the squares of the series' projections on a few
    low-frequency cosine terms. A t test that uses it has as many degrees of freedom as there are
    terms.
  pattern: EWC
  see: evaluation.md#the-tests
ESS:
  meaning: "The effective sample size: the number of independent draws that a chain's draws are worth."
Ex post:
  meaning: >-
    Using the data as they are known today, with all later revisions, and not as they were known at
    the time.
Fair bet:
  meaning: >-
    The average gain from betting on a forecast's calls of an event at fair odds. The symmetric bet
    is also on calls that it will not happen.
  pattern: (a)?symmetric bet
Filter:
  meaning: A rule that updates a model's hidden level month by month. It is stable if an error in that level does not grow.
  see: regimes.md#stable-filters
Fit:
  meaning: One model estimated on one vintage with one seed. A run stores each as a file.
  pattern: ""
  see: files.md#a-fit
Flow supply, flow demand and speculative demand:
  meaning: >-
    Three kinds of shock: a disruption of production; a change in the use of oil with the world's
    business cycle; and a change in the wish to hold stocks.
  pattern: flow supply|flow demand|speculative demand
  see: structural.md
Futures curve:
  meaning: The prices agreed today for oil delivered in each coming month.
  pattern: futures
  see: curves.md
Geweke's z:
  meaning: A test of whether the start and the end of a chain agree. Beyond 2 either way, they do not.
Global activity:
  meaning: Kilian's index of the world's business cycle, from the cost of shipping bulk goods. Its series is named rea.
Headline forecast:
  meaning: >-
    The forecast that oilcast leads with, from the model named outlook. It starts from the latest
    price, and moves it by futures or the STEO, by raw materials' prices and by a VAR.
  see: models.md#outlook
Hit rate:
  meaning: The share of calls, or of trades, that came out right.
Horizon:
  meaning: How many months ahead a forecast looks.
Impulse response:
  meaning: How a series moves, month by month, after one shock.
  pattern: response
In sample:
  meaning: Estimated on the whole history at once. It describes the past, and is no test of forecasts.
  pattern: in.sample
Inefficiency factor:
  meaning: The number of a chain's steps that are worth one independent draw.
  pattern: inefficiency
Invertibility:
  meaning: >-
    The condition under which a model's shocks can be recovered from the data. An eigenvalue's
    modulus measures how much of an error is carried into the next month.
  see: regimes.md
Kuipers score:
  meaning: The share of events that were called, less the share of other months with a false alarm. Zero is no skill.
  pattern: Kuipers
Lag:
  meaning: >-
    A series' value some months before. A model with 12 lags looks back a year. A publication lag is
    how many months late a figure comes out.
Likelihood:
  meaning: How probable the observed data are under a model. Higher is better.
Log points:
  meaning: 100 times the change in a logarithm. For small changes it is the same as percent.
Median:
  meaning: The middle value. The truth is as likely to be above it as below it.
MSPE:
  meaning: >-
    The mean squared prediction error. It is usually divided by a benchmark's, and a ratio under 1
    favours the model.
  see: evaluation.md
No-change forecast:
  meaning: The last month's average real price, carried forward. It is hard to beat.
  pattern: no.change
  see: models.md
Nominal dollars:
  meaning: Dollars as paid at the time. For a month to come, oilcast assumes the mean inflation since 1986.
Nowcast:
  meaning: An estimate of a month that is over, but whose figure is not yet published.
  see: data.md#vintages
OECD:
  meaning: The Organisation for Economic Co-operation and Development, a group of mostly rich countries.
Origin:
  meaning: The month, or the day, from which a forecast is made.
Out-of-sample accuracy:
  meaning: >-
    How close forecasts came to outcomes that were not in the data from which the model was
    estimated.
  pattern: out.of.sample
  see: evaluation.md
p-value:
  meaning: >-
    How often luck alone would give a result at least this strong. Under 0.05, a result is called
    significant.
  pattern: p|significant|significantly
  see: evaluation.md#the-tests
Percentile:
  meaning: >-
    The price under which a given share of outcomes should fall. Nine outcomes in ten should lie
    between the 5th and the 95th.
PIT:
  meaning: >-
    The probability integral transform: the percentile of its forecast at which an outcome fell.
    A calibrated forecast's PITs are spread evenly.
Pool:
  meaning: A weighted average of several models' forecasts. Those models are its members.
  see: models.md
Posterior:
  meaning: What a model believes about an unknown once it has seen the data.
Prediction interval:
  meaning: >-
    A range that should hold a future outcome with a stated probability: two times in three at 68%,
    and nine in ten at 90%.
Prior:
  meaning: What a model believes about an unknown before it sees the data.
Proxy:
  meaning: >-
    A series used in place of a similar one that is not available.
  # The data label of a run made before 0.2.0 has the last form.
  pattern: proxy|proxies|stand-in
Pseudo real time:
  meaning: >-
    Made from later, revised figures, cut off at the month that would have been the newest. It can
    make a model look a little more accurate than it would have been.
  see: data.md#vintages
PSRF:
  meaning: "The potential scale reduction factor: an older form of R-hat. Near 1, the chains compared agree."
QVAR and VARMA:
  meaning: >-
    Two models that update a hidden level with each month's surprise. The QVAR plays down outliers,
    and the VARMA takes them in full.
  pattern: QVAR|VARMA
  see: regimes.md
R-hat:
  meaning: A measure of how far several chains disagree. Under 1.05, they agree well enough.
RAC:
  meaning: "The refiners' acquisition cost: what US refiners paid, on average, for imported crude."
Real price:
  meaning: >-
    A price with inflation taken out. It is given in the dollars of one stated month, or as dollars
    over the CPI.
  pattern: real price|real RAC|\d{4}-\d\d dollars
Real time:
  meaning: Made from the data just as they stood on the day, before later revisions.
  pattern: (?<!pseudo )real time
  see: data.md#vintages
Regime:
  meaning: One of two states, calm or volatile, between which a model lets the market switch.
  see: regimes.md
Release:
  meaning: >-
    One publication of a series. A later release adds months, and may revise earlier ones.
  see: data.md#vintages
Scale:
  meaning: >-
    The parameter that sets a distribution's width. For a normal distribution it is the standard
    deviation; a Student t's standard deviation is larger than its scale.
  pattern: ""
Score-driven model:
  meaning: >-
    A model that moves its level by the score: the month's surprise, scaled down if it looks like an
    outlier.
  pattern: score-driven|scores bend
  see: regimes.md
Seed:
  meaning: The number that starts a random sequence. The same seed gives the same result.
Shock:
  meaning: The part of a month's change that the past did not predict.
Shrinkage:
  meaning: The pull of a model's coefficients towards zero, which keeps it from fitting noise.
SMSS:
  meaning: "Stochastic model specification search: the data choose which coefficients drift, and which stay constant."
  see: vars.md
Specification:
  meaning: >-
    A version of the structural model. In I the limit on the elasticity of demand is fixed, and in II
    it is uncertain. The supply bound is the limit on the elasticity of supply.
  see: structural.md
Squared errors:
  meaning: Each forecast's miss, squared and then averaged, so that large misses count most.
  pattern: squared( prediction)? error
STEO:
  meaning: >-
    The Short-Term Energy Outlook, EIA's monthly forecast of oil prices and quantities to the end of
    the next year. A STEO release is one month's publication.
  see: bundled-data.md
Stochastic volatility:
  meaning: Shocks whose typical size changes over time, so that there are calm years and wild ones.
  pattern: volatility
  see: vars.md
Target:
  meaning: A price that is forecast, such as WTI.
  pattern: ""
  see: targets.md
Trimming:
  meaning: Dropping the simulated paths that are furthest from the rest.
Validation error:
  meaning: >-
    A finding that a series' values do not fit its stated unit or base, so that oilcast refuses the
    series. Listing it under the setting vouch_for skips the check.
  see: data.md#units-and-bases
VAR:
  meaning: "A vector autoregression: a model that explains each of several series by the past of all of them."
  see: vars.md
Vintage:
  meaning: >-
    All the data as they were known at the end of one month, before later revisions.
  see: data.md#vintages
WTI:
  meaning: West Texas Intermediate, the crude whose price is the reference in the US.
