# Who comes to the lowest F_tar soonest, at a small, a middling and a large lambda.
# The track's other parts are in minimise/. docs/minimise.md has the rule that fixed them all.
seed: 0
n-repetitions: 3
no-timeout: true
objective:
  - L1-L2[suite=3,track=minimise,goal=minimise,reg=[0.001,0.01,0.1],time_limit=1,max_iter=20000,tol=1e-10]
dataset:
  # Half of l1's limit of s = 68, and past it.
  - Gaussian[m=256,n=1024,s=[34,85],sigma=0,snr=40]
  - PDCT[m=256,n=1024,s=[34,85],sigma=0,snr=40]
  # The oversampled DCT, with spikes 2F apart.
  - Coherent-DCT[m=100,n=1500,s=15,F=[5,10,20],snr=40]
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
