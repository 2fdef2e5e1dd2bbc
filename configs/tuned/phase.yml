# Phase transitions, with every solver at its tuned default.
seed: 0
n-repetitions: 100
no-timeout: true
objective: ["L1-L2[record=summary]"]
dataset:
  - Gaussian[m=[96,128,160,192,256],n=512,s=25,sigma=[0,0.001]]
  - Gaussian[m=256,n=512,s=[45,65,85,105],sigma=[0,0.001]]
  - PDCT[m=[96,128,160,192,256],n=512,s=25,sigma=[0,0.001]]
  - PDCT[m=256,n=512,s=[45,65,85,105],sigma=[0,0.001]]
solver:
  - ITP-C
  - ITP-C-no-check
  - ITAC
  - FISTA
  - PGD
  - PLDCA
  - Reweighted-L1
  - ITP-Adaptive
