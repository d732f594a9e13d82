"""Array types by element and number of dimensions. Kernels take them C-contiguous."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

BoolArray = Annotated[NDArray[np.bool_], 1]
UInt8Array = Annotated[NDArray[np.uint8], 1]
Int32Array = Annotated[NDArray[np.int32], 1]
Int64Array = Annotated[NDArray[np.int64], 1]
Float32Array = Annotated[NDArray[np.float32], 1]
Float64Array = Annotated[NDArray[np.float64], 1]

BoolMatrix = Annotated[NDArray[np.bool_], 2]
UInt8Matrix = Annotated[NDArray[np.uint8], 2]
Int32Matrix = Annotated[NDArray[np.int32], 2]
Int64Matrix = Annotated[NDArray[np.int64], 2]
Float32Matrix = Annotated[NDArray[np.float32], 2]
Float64Matrix = Annotated[NDArray[np.float64], 2]
