"""Forecasts against outcomes, and chains against each other."""
