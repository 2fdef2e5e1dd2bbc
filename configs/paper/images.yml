# Three images at three sampling rates, column by column. lambda and gamma fit the paper's PSNR table.
seed: 0
n-repetitions: 1
no-timeout: true
objective: ["L1-L2[lmbd=2e-4,record=final]"]
dataset:
  - Wavelet-Columns[image=[camera,coins,astronaut],size=256,delta=[0.45,0.5,0.55]]
solver:
  - ITP-C[gamma=0.9]
  - ITP-C-no-check[gamma=0.9]
  - ITAC[gamma=0.9]
  - FISTA
  - PGD
  - PLDCA[extrapolate=False,gamma=0.9]
  - Reweighted-L1[accelerate=False]
