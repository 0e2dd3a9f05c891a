"""LU and the matrix product in OpenBLAS, through NumPy. Run it with OPENBLAS_NUM_THREADS=1."""
import timeit

import numpy as np

for n in (128, 256, 512, 1024):
    a = np.asfortranarray(np.random.default_rng(1).random((n, n)) - 0.5)
    # slogdet is a copy and an LU.
    lu, product = (1000 * float(np.median(timeit.repeat(work, number=1, repeat=41))) for work in (lambda: np.linalg.slogdet(a), lambda: a @ a))
    print(f"OpenBLAS, n = {n:4}: LU {lu:7.3f} ms, product {product:7.3f} ms")
