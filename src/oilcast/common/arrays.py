"""Array aliases by rank."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Vector = Array
Matrix = Array
Cube = Array
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
AnyArray = NDArray[Any]
