# Table 1 without noise, for ITP-C: only a vanishing lambda lets it end at machine precision.
seed: 0
n-repetitions: 10
no-timeout: true
max-runs: 801
objective: ["L1-L2[lmbd=1e-16,record=all]"]
dataset:
  - Gaussian[sigma=0]
  - PDCT[sigma=0]
solver:
  - ITP-C[gamma=0.8,step=0.5]
  - ITP-C-no-check[gamma=0.8,step=0.5]
