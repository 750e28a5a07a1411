# Every numbered table and figure of the four papers; compare.py's Exhibit explains the keys.
# published.csv has their figures, which are their authors'. It leaves out standard errors, the
# p-values of accuracy tests, and rows that could not be read with certainty.
thesis:
  title: Zhang (2019), the thesis
  exhibits:
    Figure 2.1: {title: Real prices, omitted: &plot "It shows data, not a result; a run's own page draws them"}
    Table 2.1: {title: Sources, omitted: &setting "It states sources, definitions or settings, not a result"}
    Table 2.2: {title: Sources of vintages, omitted: *setting}
    Table 2.3:
      title: Revisions of the data
      large: 0.1
      gaps: "Ours cover all the vintages in the data, which are other years and sources than the thesis's"
      absent: the data have no true vintages of this series
    Table 2.4: &pools
      title: The pools, RAC, to 2012-09
      large: 0.05
      gaps: &vintages "The thesis had true vintages, the CRB index and long futures throughout"
    Table 2.5: {<<: *pools, title: "The pools, WTI, to 2012-09"}
    Table 2.6: {<<: *pools, title: "The pools, RAC, to 2016-12"}
    Table 2.7: {<<: *pools, title: "The pools, WTI, to 2016-12"}
    Table 2.8: {<<: *pools, title: "The pools, Brent, to 2016-12"}
    Figure 2.2: {title: The equal-weight pool as the record grew}
    Table 2.9:
      title: Other uses of revisions
      large: 0.05
      gaps: "Only series with true vintages are ever revised, so with few of them our five columns hardly differ"
    Table 2.10:
      title: Other nowcasts, and no long futures
      large: 0.05
      gaps: "The data differ. With no nowcast, ours forecast on from the last month that all the market's series have; the thesis does not say where its other models start"
    Table 2.11: {title: The pool without each member, large: 0.03, gaps: *vintages}
    Figure 2.3: {title: The MSPE without each member}
    Figure 2.4: {title: The success ratio without each member}
    Table 2.12:
      title: Quarterly forecasts, of six models and of four
      large: 0.05
      gaps: "The data differ, and EIA is scored only on those of its outlooks that they hold"
      absent: the data lack EIA's outlooks for these quarters
    Figure 2.5: {title: Quarterly forecasts as the record grew}
    Table 3.1: {title: The models, omitted: *setting}
    Figure 3.1: {title: Real prices, omitted: *plot}
    Figure 3.2: {title: The lag pool's weights}
    Figure 3.3: {title: Chances of a constant coefficient}
    Figure 3.4: {title: Draws kept after trimming}
    Table 3.2:
      title: Point forecasts of the VARs
      large: 0.05
      gaps: &modes "The data differ, and under the thesis's priors short chains stay in whichever mode they find; one explosive chain can decide a long horizon"
    Figure 3.5: {title: MSPE ratios as the record grew}
    Figure 3.6: {title: Success ratios as the record grew}
    Table 3.3:
      title: Tests of calibration, and the CRPS
      large: 0.05
      gaps: "These are p-values, which move far with small changes in the forecasts. The thesis's Anderson-Darling test rejects every model"
    Figure 3.7: {title: Where outcomes fell in the forecasts}
    Figure 3.8: {title: Density forecasts against outcomes}
    Table 3.4: &trading
      title: Hit rates in futures
      large: 0.05
      gaps: "Ours cover only the years of the daily futures in the data, and trade on no price from before a forecast was made. They can be far worse than the thesis's"
      absent: no position was taken
    Figure 3.9: {title: "Chances of extreme prices, to 6 months"}
    Figure 3.10: {title: "Chances of extreme prices, from 12 months"}
    Table 3.5: {title: A symmetric bet, omitted: *setting}
    Table 3.6: {title: An asymmetric bet, omitted: *setting}
    Table 3.7:
      title: Calls of extreme prices
      large: 0.05
      gaps: "The data differ, and a few calls decide a score. The Kuipers score is the usual one, which the thesis's formula is not"
    Table 3.8: {title: Brier scores, large: 0.02, gaps: *modes}
    Figure 4.1: {title: Kernel densities of a normal, omitted: &drawing "It illustrates a method, and is no result"}
    Table 4.1: {title: Sign restrictions, omitted: *setting}
    Figure 4.2: {title: "Responses, with Kilian and Murphy's"}
    Figure 4.3: {title: Elasticities under a fixed bound}
    Figure 4.4: {title: Convergence under a fixed bound}
    Figure 4.5: {title: Convergence under an uncertain bound}
    Figure 4.6: {title: Elasticities by supply bound}
    Table 4.2:
      title: Demand elasticities
      large: 0.05
      gaps: "Expect agreement only on Kilian and Murphy's own inventories. Our sampler restarts many times, and corrects errors in the thesis's posterior"
    Figure 4.7: {title: What drove the price}
    Figure A.1: {title: The activity index, omitted: *plot}
    Table B.1:
      title: Convergence of the VARs
      large: 0.5
      gaps: "Our sampler is another, and we watch summaries and forecasts where the thesis takes every parameter"
      absent: "our var is fitted by least squares, and has no chain"
    Table B.2:
      title: Future parameters of kept and trimmed draws
      large: 0.001
      gaps: "These are sampling errors, and depend on the number of draws"
      absent: no such parameter moves in these draws
    Figure B.1: {title: Future parameters by month}
    Figure B.2: {title: Long and short positions, omitted: *drawing}
    Figure B.3: {title: Returns in WTI futures}
    Figure B.4: {title: Returns in Brent futures}
    Table B.3: {<<: *trading, title: Losses in WTI futures}
    Table B.4: {<<: *trading, title: Losses in Brent futures}
    Table C.1: {title: Shrinkage, omitted: *setting}
    Table C.2: {title: Impact priors, omitted: *setting}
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
  exhibits:
    Table 1: &moments
      title: Production and activity
      large: 0.05
      gaps: "These describe the data, so a gap means another release or source than the paper's"
    Table 2:
      title: QVAR and VARMA
      large: 0.05
      gaps: "Expect agreement on Kilian's data alone. There C3 differs although the parameters agree, and we do not know why"
      absent: "oilcast has no VARMA whose moving-average matrix alone is diagonal"
    Figure 1: {title: Responses of QVAR and VARMA}
    Table 3: &fits
      title: Seasonal QVAR and basic structural model
      large: 0.05
      gaps: "The published parameters do not give the published likelihoods. Ours are the best maxima among stable filters"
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
      large: 0.05
      gaps: "Ours are the best maxima among stable filters, on another release of the data. These likelihoods have many maxima"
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
    Figure 8: {title: Chances of each regime}
    Figure 9: {title: Responses by regime}
breaks:
  title: Kapetanios and Tzavalis, breaks after large shocks
  exhibits:
    Table 1:
      title: The Monte Carlo study
      large: 0.05
      gaps: "Our filter tracks the slope better than the paper reports, and we do not know why. The paper's printed filter has two errors"
    Figure 1: {title: "Examples, frequent breaks"}
    Figure 2: {title: "Examples, rare breaks"}
    Figure 3: {title: "Examples, a short sample"}
    Table 2:
      title: Mork's regression
      large: 0.05
      gaps: "The paper's own lags sum to nearly one, which suggests another measure of growth than the monthly percent of its Table 3 and of ours"
    Table 3: &system
      title: The oil and industry system
      large: 0.05
      gaps: "Our likelihood is highest with no break, and the data's sample and base differ from the paper's"
      absent: "with no break, no threshold or delay is identified"
    Table 4:
      title: Outliers in the price
      large: 0.5
      gaps: "The paper does not name its oil price; ours is WTI"
      absent: we find no outlier in that month
    Figure 4: {title: Shocks and the slope}
    Table 5: {<<: *system, title: The system with price rises}
