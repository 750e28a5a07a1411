"""Scores and tests of forecasts against outcomes, and convergence diagnostics of Markov chains.

An origin is the month in which a forecast was made. "The thesis" is Zhang (2019), to which the
numbers of sections, equations and tables in this package refer.
"""
