"""Filters and likelihoods of the score-driven, structural and break models."""
