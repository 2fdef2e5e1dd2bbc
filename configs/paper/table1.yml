# Table 1 and the error curves, with noise. The paper states no lambda, gamma or step: these fit its table.
seed: 0
n-repetitions: 10
no-timeout: true
max-runs: 801
objective: ["L1-L2[lmbd=1e-3,record=all]"]
dataset:
  - Gaussian[sigma=[0.001,0.0015,0.002]]
  - PDCT[sigma=[0.001,0.0015,0.002]]
solver:
  - ITP-C[gamma=0.7,step=0.5]
  - ITP-C-no-check[gamma=0.7,step=0.5]
  - ITAC[gamma=0.7,step=0.5]
  - FISTA[step=0.5]
  - PGD[step=0.5]
  - PLDCA[extrapolate=False,step=0.5,gamma=0.7]
  - Reweighted-L1[step=0.5,accelerate=False]
