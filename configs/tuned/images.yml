# Three images at three sampling rates, column by column, with every solver at its tuned default.
seed: 0
n-repetitions: 1
no-timeout: true
objective: ["L1-L2[record=final]"]
dataset:
  - Wavelet-Columns[image=[camera,coins,astronaut],size=256,delta=[0.45,0.5,0.55]]
solver:
  - ITP-C
  - ITP-C-no-check
  - ITAC
  - FISTA
  - PGD
  - PLDCA
  - Reweighted-L1
  - ITP-Adaptive
