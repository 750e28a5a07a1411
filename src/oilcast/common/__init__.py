"""What every package may use: errors, months, arrays, atomic files and hashes."""
