# A 512 x 512 photograph, n = 262,144, without a matrix.
seed: 0
n-repetitions: 3
objective: ["L1-L2[max_iter=200]"]
dataset: ["Wavelet-Image[size=512,sensing=[dct,fourier]]"]
solver: [FISTA, "ITP-Adaptive[patience=0]"]
