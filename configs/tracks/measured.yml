# Measured data, which is fetched on first use. None of our solvers was tuned on it.
seed: 0
n-repetitions: 3
no-timeout: true
objective:
  - L1-L2[suite=3,track=measured,record=final,time_limit=30,setting=[None,1,2,3,4]]
dataset:
  - Measured[data=[unmixing,radial-velocity,diffusion-mri,infrared,co2,unemployment,digits]]
solver:
  - Auto
  - ITP-Adaptive[debias=[False,True]]
  - ITP-C
  - ITP-C-no-check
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
  - SPGL1
  - LassoCV
  - Relaxed-Lasso
  - NNLS
  - Reweighted-L1
  - IRLS
  - skglm-MCP
  - OMP
  - OMP-CV
  - HTP
  - GPNP
  - CoSaMP
  - Subspace-Pursuit
  - L0Learn
  - abess
  - AMP[threshold=[soft,garrote]]
  - EM-AMP
  - VAMP
  - EP
  - SBL
  - SuSiE
