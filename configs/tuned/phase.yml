# Phase transitions, with every solver at its tuned default.
seed: 0
n-repetitions: 100
no-timeout: true
objective: ["L1-L2[record=summary]"]
dataset:
  - Gaussian[m=[64,80,96,112,128,160,192,256],n=512,s=25,sigma=[0,0.001]]
  - PDCT[m=[64,80,96,112,128,160,192,256],n=512,s=25,sigma=[0,0.001]]
  - Gaussian[m=256,n=512,s=[40,55,70,85,100,115,130,145],sigma=[0,0.001]]
  - PDCT[m=256,n=512,s=[40,55,70,85,100,115,130,145],sigma=[0,0.001]]
solver:
  - ITAC
  - ITP-C-no-check
  - ITP-C
  - FISTA
  - PGD
  - PLDCA
  - Reweighted-L1
  - ITP-Adaptive
