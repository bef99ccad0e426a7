"""Names for the array types in signatures. `lsframework.kernels` compiles from the same names."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

Floats1 = Annotated[NDArray[np.float64], "float64", 1]
Floats2 = Annotated[NDArray[np.float64], "float64", 2]
Ints1 = Annotated[NDArray[np.int64], "int64", 1]
Ints2 = Annotated[NDArray[np.int64], "int64", 2]
Flags1 = Annotated[NDArray[np.bool_], "bool", 1]
Flags2 = Annotated[NDArray[np.bool_], "bool", 2]
Fixings = Annotated[NDArray[np.int8], "int8", 2]
"""For each item and period: `FREE`, `CLOSED` or `OPEN`."""

__all__ = ["Fixings", "Flags1", "Flags2", "Floats1", "Floats2", "Ints1", "Ints2"]
