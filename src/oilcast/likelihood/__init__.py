"""In-sample maximum likelihood: the score-driven, structural and break models."""
