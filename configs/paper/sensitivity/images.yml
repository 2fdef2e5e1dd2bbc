# ../images.yml at other values of lambda, against FISTA alone.
seed: 0
n-repetitions: 1
no-timeout: true
objective: ["L1-L2[lmbd=[4e-4,1e-3],record=final]"]
dataset:
  - Wavelet-Columns[image=[camera,coins,astronaut],size=256,delta=[0.45,0.5,0.55]]
solver:
  - ITP-C[gamma=0.9]
  - FISTA
