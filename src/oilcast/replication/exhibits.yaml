# Every numbered table and figure of the four papers. An entry has these keys:
#   title           what it shows
#   gap_tolerance   a gap between our number and the published one is not large up to this size
#   causes          what explains the large gaps. A cause counts as shown only if it names its
#                   experiment, and is otherwise printed as a conjecture. With none, it is unknown.
#   alternative     the other reading of the paper, whose numbers stand beside ours
#   missing_reason  why a published number may have none of ours beside it
#   omitted_reason  why it is never produced
# published.csv has the tables' numbers, which are their authors' work. It leaves out standard
# errors, the p-values of accuracy tests, and rows that could not be read with certainty.
thesis:
  title: Zhang (2019), the thesis
  short_title: Thesis
  exhibits:
    Figure 2.1: {title: Real prices, omitted_reason: &plot "It shows the data and no result. Each run's own report draws the data"}
    Table 2.1: {title: Sources, omitted_reason: &setting "It states sources, definitions or settings, not a result"}
    Table 2.2: {title: Sources of vintages, omitted_reason: *setting}
    Table 2.3:
      title: Revisions of the data
      gap_tolerance: 0.1
      causes:
        - text: "our statistics cover all the vintages in the data, whose years and sources differ from the thesis's"
      missing_reason: the data have no true vintages of this series
    Table 2.4: &pools
      title: The pools, RAC, to 2012-09
      gap_tolerance: 0.05
      causes: &vintages
        - &data
          text: "the thesis had true vintages, the CRB index and long futures throughout, and our data lack some of these"
    Table 2.5: {<<: *pools, title: "The pools, WTI, to 2012-09"}
    Table 2.6: {<<: *pools, title: "The pools, RAC, to 2016-12"}
    Table 2.7: {<<: *pools, title: "The pools, WTI, to 2016-12"}
    Table 2.8: {<<: *pools, title: "The pools, Brent, to 2016-12"}
    Figure 2.2: {title: The equal-weight pool as the backtest lengthens}
    Table 2.9:
      title: Other uses of revisions
      gap_tolerance: 0.05
      causes:
        - text: "only series with true vintages are ever revised, so with few of them our five columns hardly differ"
        - *data
    Table 2.10:
      title: Other nowcasts, and no long futures
      gap_tolerance: 0.05
      causes:
        - text: "the thesis does not say from which month its models forecast without a nowcast, and we may have chosen another"
        - *data
    Table 2.11: {title: The pool without each member, gap_tolerance: 0.03, causes: *vintages}
    Figure 2.3: {title: The MSPE without each member}
    Figure 2.4: {title: The success ratio without each member}
    Table 2.12:
      title: Quarterly forecasts, of six models and of four
      gap_tolerance: 0.05
      causes:
        - *data
        - text: "EIA is scored only on the STEO releases that our data include"
      missing_reason: the data lack EIA's STEO releases for these quarters
    Figure 2.5: {title: Quarterly forecasts as the backtest lengthens}
    Table 3.1: {title: The models, omitted_reason: *setting}
    Figure 3.1: {title: Real prices, omitted_reason: *plot}
    Figure 3.2: {title: The lag pool's weights}
    Figure 3.3: {title: Probabilities that a coefficient is constant}
    Figure 3.4: {title: Draws kept after trimming}
    Table 3.2:
      title: Point forecasts of the VARs
      gap_tolerance: 0.05
      causes:
        - &modes
          text: "under the thesis's priors a short chain stays in whichever mode it finds, and two seeds understate that noise"
        - *data
    Figure 3.5: {title: MSPE ratios as the backtest lengthens}
    Figure 3.6: {title: Success ratios as the backtest lengthens}
    Table 3.3:
      title: Tests of calibration, and the CRPS
      gap_tolerance: 0.05
      alternative: &right_variance the least-squares VAR with the right variance at each horizon
      causes:
        - &variance
          text: "the thesis's least-squares VAR has the one-month variance at every horizon, so ours does too"
          experiment: "on the 2018 set this gives its six published CRPS values to within 0.004"
        - text: "the other cells are p-values, which change greatly with small changes in the forecasts"
    Figure 3.7: {title: Where outcomes fell in the forecasts}
    Figure 3.8: {title: Density forecasts against outcomes}
    Table 3.4: &trading
      title: Hit rates in futures
      gap_tolerance: 0.05
      alternative: *right_variance
      causes:
        - text: "the thesis had daily futures for all its years, and it may have traded at prices from before a forecast was made"
        - *data
      missing_reason: positions were taken at fewer than ten origins
    Figure 3.9: {title: "Probabilities of extreme prices, to 6 months"}
    Figure 3.10: {title: "Probabilities of extreme prices, from 12 months"}
    Table 3.5: {title: A symmetric bet, omitted_reason: *setting}
    Table 3.6: {title: An asymmetric bet, omitted_reason: *setting}
    Table 3.7:
      title: Predictions of extreme prices
      gap_tolerance: 0.05
      alternative: *right_variance
      causes:
        - text: "a few predictions decide a score, and we use the usual Kuipers score where the thesis prints another formula"
        - *data
    Table 3.8: {title: Brier scores, gap_tolerance: 0.02, alternative: *right_variance, causes: [*modes, *data]}
    Figure 4.1: {title: Kernel densities of a normal, omitted_reason: &drawing "It illustrates a method, and is no result"}
    Table 4.1: {title: Sign restrictions, omitted_reason: *setting}
    Figure 4.2: {title: "Responses, with Kilian and Murphy's"}
    Figure 4.3: {title: Elasticities under a fixed bound}
    Figure 4.4: {title: Convergence under a fixed bound}
    Figure 4.5: {title: Convergence under an uncertain bound}
    Figure 4.6: {title: Elasticities by supply bound}
    Table 4.2:
      title: Demand elasticities
      gap_tolerance: 0.05
      causes:
        - text: "on Kilian and Murphy's own data, our seasonal dummies account for a few gaps, and the cause of the rest is unknown"
          experiment: "without the dummies, 14 of the 80 gaps are large in place of 20, and with them none exceeds 0.08"
        - text: "on other data, the inventories and the activity index differ from theirs"
    Figure 4.7: {title: What drove the price}
    Figure A.1: {title: The activity index, omitted_reason: *plot}
    Table B.1:
      title: Convergence of the VARs
      gap_tolerance: 0.5
      causes:
        - text: "our sampler mixes better than the thesis's, and we diagnose each parameter in the last month only"
    Table B.2:
      title: Future parameters of kept and trimmed draws
      gap_tolerance: 0.001
      causes:
        - text: "the gaps are sampling errors, which depend on the number of draws"
      missing_reason: no such parameter moves in these draws
    Figure B.1: {title: Future parameters by month}
    Figure B.2: {title: Long and short positions, omitted_reason: *drawing}
    Figure B.3: {title: Returns in WTI futures}
    Figure B.4: {title: Returns in Brent futures}
    Table B.3: {<<: *trading, title: Losses in WTI futures}
    Table B.4: {<<: *trading, title: Losses in Brent futures}
    Table C.1: {title: Shrinkage, omitted_reason: *setting}
    Table C.2: {title: Impact priors, omitted_reason: *setting}
    Figure C.1: {title: "What drove the price, under a fixed bound"}
    Figure C.2: {title: "Episodes, under a fixed bound"}
    Figure C.3: {title: Priors against posteriors}
    Figure C.4: {title: Responses under an uncertain bound}
    Figure C.5: {title: "What drove price and inventories, under an uncertain bound"}
    Figure C.6: {title: "Episodes, under an uncertain bound"}
    Figure C.7: {title: "What drove the price, by supply bound"}
    Figure C.8: {title: Responses by supply bound}
seasonal:
  title: Blazsek, Escribano and Licht, the seasonal QVAR
  short_title: Seasonal
  exhibits:
    Table 1: &moments
      title: Production and activity
      gap_tolerance: 0.05
      causes:
        - &release
          text: "our release or source of the data differs from the paper's"
    Table 2:
      title: QVAR and VARMA
      gap_tolerance: 0.05
      causes:
        - *release
        - text: "the paper computed condition C3 in another way, since ours differs even where the parameters agree"
    Figure 1: {title: Responses of QVAR and VARMA}
    Table 3: &fits
      title: Seasonal QVAR and basic structural model
      gap_tolerance: 0.05
      alternative: &printed seasons that accumulate, as printed
      causes: &seasons
        - &recursion
          text: "the published estimates do not come from the printed seasonal recursion"
          experiment: "at the published parameters it gives a far lower likelihood than the published one, while seasons that do not accumulate come close, on the industry data and on Kilian's own; see each column's last row"
        - &maxima
          text: "neither recursion gives the published estimates, since these likelihoods have many maxima, and we may have found a higher one than the authors did"
        - *release
    Table 4: {<<: *fits, title: Seasonal VARMA}
    Figure 2: {title: Invertibility}
    Figure 3: {title: Components of the seasonal QVAR}
    Figure 4: {title: Components of the basic structural model}
    Figure 5: {title: Components of the seasonal VARMA}
    Figure 6: {title: Responses}
    Figure 7: {title: Scores against errors}
    Table 5: {<<: *moments, title: Production and industry}
    Table 6: &industry
      title: Production and US industry
      gap_tolerance: 0.05
      alternative: *printed
      causes: *seasons
    Table 7: {<<: *industry, title: Production and Canadian industry}
    Table 8: {<<: *industry, title: US and Canadian industry}
    Figure 8: {title: Invertibility}
    Figure 9: {title: "Components, production and the US"}
    Figure 10: {title: "Components, production and Canada"}
    Figure 11: {title: "Components, the US and Canada"}
    Figure 12: {title: Scores against errors}
    Figure 13: {title: "Responses, production and the US"}
    Figure 14: {title: "Responses, production and Canada"}
    Figure 15: {title: "Responses, the US and Canada"}
switching:
  title: Blazsek, Escribano and Licht, the switching QVAR
  short_title: Switching
  exhibits:
    Table 1: {<<: *moments, title: Production and US industry}
    Table 2: {<<: *industry, title: The models with one regime}
    Table 3: {<<: *industry, title: The switching models' parameters, causes: [*maxima, *release]}
    Table 4: {<<: *industry, title: "Their conditions, and the likelihood-ratio test", causes: [*maxima, *release]}
    Figure 1: {title: Components of the seasonal QVAR}
    Figure 2: {title: Components of the basic structural model}
    Figure 3: {title: Components of the seasonal VARMA}
    Figure 4: {title: Scores against errors}
    Figure 5: {title: Responses}
    Figure 6: {title: Components in the volatile regime}
    Figure 7: {title: Components in the calm regime}
    Figure 8: {title: Probabilities of each regime}
    Figure 9: {title: Responses by regime}
breaks:
  title: Kapetanios and Tzavalis, breaks after large shocks
  short_title: Breaks
  exhibits:
    Table 1:
      title: The Monte Carlo study
      gap_tolerance: 0.05
      alternative: a filter that knows the first slope
      causes:
        - text: "part of the gap in the filtered correlations comes from a diffuse first slope, and the cause of the rest is unknown"
          experiment: "the same samples are filtered from a diffuse slope and from the true one"
    Figure 1: {title: "Examples, frequent breaks"}
    Figure 2: {title: "Examples, rare breaks"}
    Figure 3: {title: "Examples, a short sample"}
    Table 2:
      title: Mork's regression
      gap_tolerance: 0.05
      alternative: the growth rate, as printed
      causes:
        - text: "the published coefficients are those of the log level of industrial production, and not of its growth"
          experiment: "both are estimated on the same data"
        - text: "the remaining gaps come from the data's release, base and first years"
    Table 3: &system
      title: The oil and industry system
      gap_tolerance: 0.05
      alternative: &other_price the other oil price
      causes:
        - text: "the paper's estimates are not a maximum on our data, whose price, base and first years differ from its own"
      missing_reason: "with no break, no threshold or delay is identified"
    Table 4:
      title: Outliers in the price
      gap_tolerance: 0.5
      alternative: *other_price
      causes:
        - text: "the paper does not name its oil price, and it may be another average"
      missing_reason: we find no outlier in that month
    Figure 4: {title: Shocks and the slope}
    Table 5: {<<: *system, title: The system with price rises}
