"""Real-time forecasts of the real price of crude oil."""
