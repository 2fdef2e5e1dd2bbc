# ../table1_noiseless.yml at other values of lambda.
seed: 0
n-repetitions: 5
no-timeout: true
objective: ["L1-L2[lmbd=[1e-4,1e-3],record=summary]"]
dataset:
  - Gaussian[sigma=0]
  - PDCT[sigma=0]
solver:
  - ITP-C[gamma=0.8,step=0.5]
  - ITAC[gamma=0.8,step=0.5]
  - FISTA[step=0.5]
  - PGD[step=0.5]
  - PLDCA[extrapolate=False,step=0.5,gamma=0.8]
  - Reweighted-L1[step=0.5,accelerate=False]
