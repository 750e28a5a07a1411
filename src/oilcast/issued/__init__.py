"""The log of headline forecasts that were really issued: its files, and their scores."""
