# Time to convergence from 128 x 128 to 1024 x 1024, without a matrix.
seed: 0
n-repetitions: 1
no-timeout: true
objective: ["L1-L2[record=final]"]
dataset: ["Wavelet-Image[size=[128,256,512,1024],sensing=dct]"]
solver: [FISTA, "ITP-Adaptive[patience=0]"]
