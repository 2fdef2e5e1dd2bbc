# No noise and a tiny lambda, as in the field's experiments on exact recovery.
seed: 0
n-repetitions: 2
no-timeout: true
objective:
  - L1-L2[suite=3,track=minimise,goal=minimise,reg=1e-6,time_limit=1,max_iter=20000,tol=1e-10]
dataset:
  - Gaussian[m=256,n=1024,s=[34,85],sigma=0]
  - Coherent-DCT[m=100,n=1500,s=15,F=10,sigma=0]
solver:
  - ITP-Adaptive
  - ITP-C
  - ITAC
  - PGD
  - PLDCA
  - DCA
  - FBS
  - ADMM
  - pDCAe
  - GIST
  - nmAPG
  - PANOC
  - Newton-DCA
