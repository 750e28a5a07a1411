"""The output folder: its layout, and how its files are read and written. It knows no plan."""

import os

# No file is ever written in place, and HDF5's locks fail on many network file systems.
os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")
