# Table 1 and the error curves, with every solver at its tuned default.
seed: 0
n-repetitions: 10
no-timeout: true
max-runs: 801
objective: ["L1-L2[record=all]"]
dataset:
  - Gaussian[sigma=[0,0.001,0.0015,0.002]]
  - PDCT[sigma=[0,0.001,0.0015,0.002]]
solver:
  - ITAC
  - ITP-C-no-check
  - ITP-C
  - FISTA
  - PGD
  - PLDCA
  - Reweighted-L1
  - ITP-Adaptive
