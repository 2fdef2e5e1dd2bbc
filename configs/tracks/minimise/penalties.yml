# A smaller ranking for each of four other penalties. A solver skips those that it cannot take.
seed: 0
n-repetitions: 1
no-timeout: true
objective:
  - L1-L2[suite=3,track=minimise,goal=minimise,penalty=[l1,mcp,log,tl1],reg=[0.001,0.1],time_limit=1,max_iter=20000,tol=1e-10]
dataset:
  - Gaussian[m=256,n=1024,s=34,sigma=0,snr=40]
  - Coherent-DCT[m=100,n=1500,s=15,F=10,snr=40]
  - Correlated-Columns[m=200,n=2000,s=20,correlation=0.9,sigma=0,snr=40]
  - Monomials[data=mpg,degree=7]
  - Expander[m=10000,n=40000,s=1000,degree=25,sigma=0,snr=40]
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
  - FISTA
  - skglm
  - celer
