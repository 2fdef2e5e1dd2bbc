# Phase transitions, under the paper protocol.
seed: 0
n-repetitions: 100
no-timeout: true
objective: ["L1-L2[lmbd=4e-4,record=summary]"]
dataset:
  - Gaussian[m=[64,80,96,112,128,160,192,256],n=512,s=25,sigma=[0,0.001]]
  - PDCT[m=[64,80,96,112,128,160,192,256],n=512,s=25,sigma=[0,0.001]]
  - Gaussian[m=256,n=512,s=[40,55,70,85,100,115,130,145],sigma=[0,0.001]]
  - PDCT[m=256,n=512,s=[40,55,70,85,100,115,130,145],sigma=[0,0.001]]
solver:
  - ITAC[gamma=0.7]
  - ITP-C-no-check[gamma=0.7]
  - ITP-C[gamma=0.7]
  - FISTA
  - PGD
  - PLDCA[extrapolate=False]
  - Reweighted-L1
