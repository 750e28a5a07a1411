"""The papers' tables and figures ("exhibits"), reproduced and set beside the published numbers.

exhibits.yaml lists the exhibits, and published.csv holds their numbers, which enter no estimate.
Each exhibit has a builder: a function that takes `Runs` and yields our table cells or our charts.
"""
