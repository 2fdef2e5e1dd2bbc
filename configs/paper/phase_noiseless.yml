# Phase transitions without noise. All solvers share the lambda of FISTA in table1_noiseless.yml;
# sensitivity/phase_noiseless.yml has that of ITP-C.
seed: 0
n-repetitions: 100
no-timeout: true
objective: ["L1-L2[lmbd=5e-4,record=summary]"]
dataset:
  - Gaussian[m=[96,128,160,192,256],n=512,s=25,sigma=0]
  - Gaussian[m=256,n=512,s=[45,65,85,105],sigma=0]
  - PDCT[m=[96,128,160,192,256],n=512,s=25,sigma=0]
  - PDCT[m=256,n=512,s=[45,65,85,105],sigma=0]
solver:
  - ITP-C[gamma=0.8,step=0.5]
  - ITP-C-no-check[gamma=0.8,step=0.5]
  - ITAC[gamma=0.8,step=0.5]
  - FISTA[step=0.5]
  - PGD[step=0.5]
  - PLDCA[extrapolate=False,step=0.5,gamma=0.8]
  - Reweighted-L1[step=0.5,accelerate=False]
