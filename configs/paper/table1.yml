# Table 1 and the error curves, under the paper protocol.
seed: 0
n-repetitions: 10
no-timeout: true
max-runs: 801
objective: ["L1-L2[lmbd=4e-4,record=all]"]
dataset:
  - Gaussian[sigma=[0,0.001,0.0015,0.002]]
  - PDCT[sigma=[0,0.001,0.0015,0.002]]
solver:
  - ITAC[gamma=0.7]
  - ITP-C-no-check[gamma=0.7]
  - ITP-C[gamma=0.7]
  - FISTA
  - PGD
  - PLDCA[extrapolate=False]
  - Reweighted-L1
