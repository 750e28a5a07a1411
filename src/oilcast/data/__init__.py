"""From files to vintages: the data as known at the end of a month."""
