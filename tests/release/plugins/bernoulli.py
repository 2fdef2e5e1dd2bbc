import numpy as np
from benchopt import BaseDataset


class Dataset(BaseDataset):
    name = "Bernoulli"
    parameters = {"m": [100], "n": [200], "s": [10]}

    def get_data(self):
        # The same problem for every solver, and a new one for each repetition.
        rng = np.random.default_rng(self.get_seed(use_repetition=True))
        A = rng.choice([-1.0, 1.0], (self.m, self.n)) / np.sqrt(self.m)
        x_true = np.zeros(self.n)
        x_true[rng.choice(self.n, self.s, replace=False)] = rng.standard_normal(self.s)
        return {"A": A, "b": A @ x_true, "x_true": x_true}
