# F_k over 100 iterations, under the paper protocol.
seed: 0
n-repetitions: 10
no-timeout: true
max-runs: 101
objective: ["L1-L2[lmbd=4e-4,max_iter=100,tol=0,record=all]"]
dataset:
  - Gaussian[sigma=[0,0.001]]
  - PDCT[sigma=[0,0.001]]
solver:
  - ITAC[gamma=0.7]
  - ITP-C-no-check[gamma=0.7]
  - ITP-C[gamma=0.7]
