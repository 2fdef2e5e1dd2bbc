# b is built so that a known x is a stationary point.
seed: 0
n-repetitions: 2
no-timeout: true
objective:
  - L1-L2[suite=3,track=minimise,goal=minimise,lmbd=0.01,time_limit=1,max_iter=20000,tol=1e-10]
dataset:
  - Planted-Point[kind=gaussian,m=256,n=1024,s=34,lmbd=0.01]
  - Planted-Point[kind=cosines,m=100,n=1500,s=15,lmbd=0.01]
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
