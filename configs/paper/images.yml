# Three images at three sampling rates, under the paper protocol.
seed: 0
n-repetitions: 1
no-timeout: true
objective: ["L1-L2[lmbd=4e-4,record=final]"]
dataset:
  - Wavelet-Image[image=[camera,coins,astronaut],size=64,delta=[0.45,0.5,0.55]]
solver:
  - ITAC[gamma=0.7]
  - ITP-C-no-check[gamma=0.7]
  - ITP-C[gamma=0.7]
  - FISTA
  - PGD
  - PLDCA[extrapolate=False]
  - Reweighted-L1
