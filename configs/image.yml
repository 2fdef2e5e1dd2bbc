# A 64 x 64 photograph from Gaussian projections. patience=0 is ITP-Adaptive's setting for images.
seed: 0
n-repetitions: 10
dataset: ["Wavelet-Image[size=64]"]
solver: [FISTA, "ITP-Adaptive[patience=[0,6]]"]
