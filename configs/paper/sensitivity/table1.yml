# ../table1.yml at other values of lambda.
seed: 0
n-repetitions: 5
no-timeout: true
objective: ["L1-L2[lmbd=[4e-4,2e-3],record=summary]"]
dataset:
  - Gaussian[sigma=[0.001,0.0015,0.002]]
  - PDCT[sigma=[0.001,0.0015,0.002]]
solver:
  - ITP-C[gamma=0.7,step=0.5]
  - ITAC[gamma=0.7,step=0.5]
  - FISTA[step=0.5]
  - PGD[step=0.5]
  - PLDCA[extrapolate=False,step=0.5,gamma=0.7]
  - Reweighted-L1[step=0.5,accelerate=False]
