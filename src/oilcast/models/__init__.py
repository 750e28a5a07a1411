"""Forecasting models, one file per family, all behind `base.Model`."""
