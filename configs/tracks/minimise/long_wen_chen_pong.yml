# The first three sizes of Wen, Chen and Pong's table, at both of its lambdas.
seed: 0
n-repetitions: 1
no-timeout: true
objective:
  - L1-L2[suite=3,track=minimise,goal=minimise,lmbd=[0.0005,0.001],time_limit=6,max_iter=20000,tol=1e-10]
dataset:
  - Wen-Chen-Pong[i=[1,2,3]]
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
