# Wide matrices whose neighbouring columns, or all columns, are correlated.
seed: 0
n-repetitions: 1
no-timeout: true
objective:
  - L1-L2[suite=3,track=minimise,goal=minimise,reg=0.001,time_limit=6,max_iter=20000,tol=1e-10]
dataset:
  - Correlated-Columns[m=1000,n=10000,s=100,correlation=0.9,sigma=0,snr=40]
  - L0Learn-Design[m=1000,n=10000,s=100,kind=constant,correlation=0.85,variance_ratio=10000]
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
