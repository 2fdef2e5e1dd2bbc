import numpy as np


def steps_3(A, b, lmbd, steps=500):
    v = 1 / np.linalg.norm(A, 2) ** 2
    x = y = np.zeros(A.shape[1])
    for k in range(1, steps + 1):
        z = y - v * (A.conj().T @ (A @ y - b))
        previous, x = x, np.sign(z) * np.maximum(np.abs(z) - v * lmbd, 0)
        y = x + (k - 1) / (k + 2) * (x - previous)
    return x
