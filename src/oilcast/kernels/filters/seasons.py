"""The length of the seasonal cycle, which all the seasonal filters share."""

# The data are monthly. A season is a calendar month, numbered from 0 for January.
SEASONS = 12
