# F_k over 100 iterations, with every solver at its tuned default.
seed: 0
n-repetitions: 10
no-timeout: true
max-runs: 101
objective: ["L1-L2[max_iter=100,tol=0,record=all]"]
dataset:
  - Gaussian[sigma=[0,0.001]]
  - PDCT[sigma=[0,0.001]]
solver:
  - ITAC
  - ITP-C-no-check
  - ITP-C
