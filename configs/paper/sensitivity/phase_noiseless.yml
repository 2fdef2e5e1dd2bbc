# Five points of ../phase_noiseless.yml at other values of lambda.
seed: 0
n-repetitions: 20
no-timeout: true
objective: ["L1-L2[lmbd=[1e-16,1e-4],record=summary]"]
dataset:
  - Gaussian[m=[128,192],n=512,s=25,sigma=0]
  - Gaussian[m=256,n=512,s=[25,45,65],sigma=0]
solver:
  - ITP-C[gamma=0.8,step=0.5]
  - ITAC[gamma=0.8,step=0.5]
  - FISTA[step=0.5]
  - PGD[step=0.5]
  - PLDCA[extrapolate=False,step=0.5,gamma=0.8]
  - Reweighted-L1[step=0.5,accelerate=False]
