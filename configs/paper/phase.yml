# Phase transitions with noise, at the settings of table1.yml. The paper states no grid.
seed: 0
n-repetitions: 100
no-timeout: true
objective: ["L1-L2[lmbd=1e-3,record=summary]"]
dataset:
  - Gaussian[m=[96,128,160,192,256],n=512,s=25,sigma=0.001]
  - Gaussian[m=256,n=512,s=[45,65,85,105],sigma=0.001]
  - PDCT[m=[96,128,160,192,256],n=512,s=25,sigma=0.001]
  - PDCT[m=256,n=512,s=[45,65,85,105],sigma=0.001]
solver:
  - ITP-C[gamma=0.7,step=0.5]
  - ITP-C-no-check[gamma=0.7,step=0.5]
  - ITAC[gamma=0.7,step=0.5]
  - FISTA[step=0.5]
  - PGD[step=0.5]
  - PLDCA[extrapolate=False,step=0.5,gamma=0.7]
  - Reweighted-L1[step=0.5,accelerate=False]
