"""From files to series: cells, dates, tables, publishers' layouts and keys, splices."""
