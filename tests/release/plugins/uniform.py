from benchmark_utils.synthetic import SyntheticDataset


class Dataset(SyntheticDataset):
    name = "Uniform"
    parameters = {"m": [40], "n": [80], "s": [3], "sigma": [0], "law": ["rademacher"]}

    def draw_matrix(self, rng):
        return rng.uniform(-1, 1, (self.m, self.n))
