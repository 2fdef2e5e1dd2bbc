# Table 1 without noise, at the lambda that fits the paper's FISTA. table1_exact.yml has ITP-C's.
seed: 0
n-repetitions: 10
no-timeout: true
max-runs: 801
objective: ["L1-L2[lmbd=5e-4,record=all]"]
dataset:
  - Gaussian[sigma=0]
  - PDCT[sigma=0]
solver:
  - ITP-C[gamma=0.8,step=0.5]
  - ITP-C-no-check[gamma=0.8,step=0.5]
  - ITAC[gamma=0.8,step=0.5]
  - FISTA[step=0.5]
  - PGD[step=0.5]
  - PLDCA[extrapolate=False,step=0.5,gamma=0.8]
  - Reweighted-L1[step=0.5,accelerate=False]
