# Three images at three sampling rates, with every solver at its tuned default.
seed: 0
n-repetitions: 1
no-timeout: true
objective: ["L1-L2[record=final]"]
dataset:
  - Wavelet-Image[image=[camera,coins,astronaut],size=64,delta=[0.45,0.5,0.55]]
solver:
  - ITAC
  - ITP-C-no-check
  - ITP-C
  - FISTA
  - PGD
  - PLDCA
  - Reweighted-L1
  - ITP-Adaptive
