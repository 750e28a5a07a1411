"""Predictive distributions, and pools that combine those of several models."""
