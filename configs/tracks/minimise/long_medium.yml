# Real tables, a sparse matrix and a fast transform.
seed: 0
n-repetitions: 1
no-timeout: true
objective:
  - L1-L2[suite=3,track=minimise,goal=minimise,reg=[0.0001,0.001],time_limit=2,max_iter=20000,tol=1e-10]
dataset:
  - Monomials[data=mpg,degree=7]
  - Monomials[data=[diabetes,wine],degree=5]
  - Expander[m=10000,n=40000,s=1000,degree=25,sigma=0,snr=40]
  - Matrix-Free-DCT[m=8192,n=65536,s=819,dynamic_range=60,sigma=0.1]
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
