"""LU and the matrix product in OpenBLAS, through NumPy. Run it with OPENBLAS_NUM_THREADS=1."""
import timeit
from typing import Callable

import numpy as np


def median_milliseconds(work: Callable[[], object]) -> float:
    return 1000 * float(np.median(timeit.repeat(work, number=1, repeat=41)))


for n in (128, 256, 512, 1024):
    a = np.asfortranarray(np.random.default_rng(1).random((n, n)) - 0.5)
    out = np.empty_like(a)
    # slogdet is a copy and an LU.
    lu = median_milliseconds(lambda: np.linalg.slogdet(a))
    product = median_milliseconds(lambda: np.matmul(a, a, out=out))
    print(f"OpenBLAS, n = {n:4}: LU {lu:7.3f} ms, product {product:7.3f} ms")
