# Every numbered table and figure of the four papers. An entry has these keys:
#   title           what it shows
#   gap_tolerance   a gap between our number and the published one is not large up to this size
#   gap_reason      what explains the large gaps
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
      causes: [{text: "Our statistics cover all the vintages in the data, whose years and sources differ from the thesis's"}]
      missing_reason: the data have no true vintages of this series
    Table 2.4: &pools
      title: The pools, RAC, to 2012-09
      gap_tolerance: 0.05
      causes: &vintages [{text: "The thesis had true vintages, the CRB index and long futures throughout"}]
    Table 2.5: {<<: *pools, title: "The pools, WTI, to 2012-09"}
    Table 2.6: {<<: *pools, title: "The pools, RAC, to 2016-12"}
    Table 2.7: {<<: *pools, title: "The pools, WTI, to 2016-12"}
    Table 2.8: {<<: *pools, title: "The pools, Brent, to 2016-12"}
    Figure 2.2: {title: The equal-weight pool as the backtest lengthens}
    Table 2.9:
      title: Other uses of revisions
      gap_tolerance: 0.05
      causes: [{text: "Only series with true vintages are ever revised, so with few of them our five columns hardly differ"}]
    Table 2.10:
      title: Other nowcasts, and no long futures
      gap_tolerance: 0.05
      causes: [{text: "The data differ. Without a nowcast, our models forecast from the last month for which all the market's series were published; the thesis does not say where its other models start"}]
    Table 2.11: {title: The pool without each member, gap_tolerance: 0.03, causes: *vintages}
    Figure 2.3: {title: The MSPE without each member}
    Figure 2.4: {title: The success ratio without each member}
    Table 2.12:
      title: Quarterly forecasts, of six models and of four
      gap_tolerance: 0.05
      causes: [{text: "The data differ, and EIA is scored only on the STEO releases that our data include"}]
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
      causes: &modes [{text: "The data differ, and under the thesis's priors short chains stay in whichever mode they find; one explosive chain can decide a long horizon"}]
    Figure 3.5: {title: MSPE ratios as the backtest lengthens}
    Figure 3.6: {title: Success ratios as the backtest lengthens}
    Table 3.3:
      title: Tests of calibration, and the CRPS
      gap_tolerance: 0.05
      causes: [{text: "These are p-values, which change greatly with small changes in the forecasts. The thesis's Anderson-Darling test rejects every model"}]
    Figure 3.7: {title: Where outcomes fell in the forecasts}
    Figure 3.8: {title: Density forecasts against outcomes}
    Table 3.4: &trading
      title: Hit rates in futures
      gap_tolerance: 0.05
      causes: [{text: "Our results cover only the years for which the data have daily futures, and we never trade at a price from before the forecast was made. The results can be far worse than the thesis's"}]
      missing_reason: no position was taken
    Figure 3.9: {title: "Probabilities of extreme prices, to 6 months"}
    Figure 3.10: {title: "Probabilities of extreme prices, from 12 months"}
    Table 3.5: {title: A symmetric bet, omitted_reason: *setting}
    Table 3.6: {title: An asymmetric bet, omitted_reason: *setting}
    Table 3.7:
      title: Predictions of extreme prices
      gap_tolerance: 0.05
      causes: [{text: "The data differ, and a few predictions decide a score. We use the usual Kuipers score, and the thesis's formula differs from it"}]
    Table 3.8: {title: Brier scores, gap_tolerance: 0.02, causes: *modes}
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
      causes: [{text: "Expect agreement only on Kilian and Murphy's own inventories. Our sampler restarts many times, and corrects errors in the thesis's posterior"}]
    Figure 4.7: {title: What drove the price}
    Figure A.1: {title: The activity index, omitted_reason: *plot}
    Table B.1:
      title: Convergence of the VARs
      gap_tolerance: 0.5
      causes: [{text: "We use a different sampler, and we diagnose summaries and forecasts where the thesis diagnoses every parameter"}]
      missing_reason: "our var is fitted by least squares, and has no chain"
    Table B.2:
      title: Future parameters of kept and trimmed draws
      gap_tolerance: 0.001
      causes: [{text: "The gaps are sampling errors, which depend on the number of draws"}]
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
      causes: [{text: "These describe the data, so a gap means that our release or source differs from the paper's"}]
    Table 2:
      title: QVAR and VARMA
      gap_tolerance: 0.05
      causes: [{text: "Expect agreement only on Kilian's data. Even there, condition C3 differs although the parameters agree, and we do not know why"}]
      missing_reason: "oilcast has no VARMA whose moving-average matrix alone is diagonal"
    Figure 1: {title: Responses of QVAR and VARMA}
    Table 3: &fits
      title: Seasonal QVAR and basic structural model
      gap_tolerance: 0.05
      causes: [{text: "The published parameters do not give the published likelihoods. Our estimates are the highest maxima found among stable filters"}]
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
      causes: [{text: "Our estimates are the highest maxima found among stable filters, on a different release of the data. These likelihoods have many maxima"}]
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
    Table 3: {<<: *industry, title: The switching models' parameters}
    Table 4: {<<: *industry, title: "Their conditions, and the likelihood-ratio test"}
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
      causes: [{text: "Our filter tracks the slope better than the paper reports, and we do not know why. The paper's printed filter has two errors"}]
    Figure 1: {title: "Examples, frequent breaks"}
    Figure 2: {title: "Examples, rare breaks"}
    Figure 3: {title: "Examples, a short sample"}
    Table 2:
      title: Mork's regression
      gap_tolerance: 0.05
      causes: [{text: "The paper's coefficients on own lags sum to nearly one, which suggests a measure of growth other than the monthly percentage that its Table 3 and we use"}]
    Table 3: &system
      title: The oil and industry system
      gap_tolerance: 0.05
      causes: [{text: "Our likelihood is highest with no break, and the data's sample and base differ from the paper's"}]
      missing_reason: "with no break, no threshold or delay is identified"
    Table 4:
      title: Outliers in the price
      gap_tolerance: 0.5
      causes: [{text: "The paper does not name its oil price; ours is WTI"}]
      missing_reason: we find no outlier in that month
    Figure 4: {title: Shocks and the slope}
    Table 5: {<<: *system, title: The system with price rises}
