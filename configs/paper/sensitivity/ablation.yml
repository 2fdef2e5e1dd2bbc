# ../ablation.yml at other values of lambda.
seed: 0
n-repetitions: 5
no-timeout: true
max-runs: 101
objective: ["L1-L2[lmbd=[4e-4,2e-3],max_iter=100,tol=0,record=all]"]
dataset:
  - Gaussian[sigma=[0,0.001]]
  - PDCT[sigma=[0,0.001]]
solver:
  - ITP-C[gamma=0.7,step=0.5]
  - ITP-C-no-check[gamma=0.7,step=0.5]
