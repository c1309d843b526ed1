"""The header of an array in numpy's .npy format. numpy makes room for whatever it claims, so it is read first."""

import math
from typing import IO, Any, NamedTuple, Self

import numpy as np
from numpy.lib import format as npy


class Header(NamedTuple):
    shape: tuple[int, ...]
    dtype: np.dtype[Any]

    @classmethod
    def read(cls, stream: IO[bytes]) -> Self:
        reader = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        shape, _, dtype = reader(stream)
        return cls(shape, dtype)

    def check(self, size: int) -> None:
        """A `ValueError` if a file of `size` bytes cannot hold the array."""
        if (claimed := math.prod(self.shape) * self.dtype.itemsize) > size:
            raise ValueError(f"an array's header claims {claimed:,} bytes, but there are {size:,}")
