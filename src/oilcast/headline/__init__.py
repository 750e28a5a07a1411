"""The headline forecast, `outlook`: its signals, its rule on any day, and its tables."""
