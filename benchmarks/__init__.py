"""Benchmarks. Importing the package limits every library to one thread."""

import os

from oilcast.run.environment import ONE_THREAD

os.environ.update(ONE_THREAD)
