"""Results in words, figures and one page."""
