"""Names for the array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int32]
Offsets = NDArray[np.int64]
Indices = NDArray[np.uint32]  # for innermost loops: Numba tests every signed index for being negative
Keys = NDArray[np.uint64]
Flags = NDArray[np.bool_]
# Numba compiles a kernel afresh for each plain integer constant that another passes it, so those pass NumPy ones.
Count = int | np.int64
