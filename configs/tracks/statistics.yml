# Published regression designs, each at a low and a high signal-to-noise ratio.
seed: 0
n-repetitions: 3
no-timeout: true
objective:
  - L1-L2[suite=2,track=statistics,record=final,time_limit=10]
dataset:
  - Hastie-Design[setup=[low,medium,high-5,high-10],beta_type=[1,2,3,5],correlation=0.35,variance_ratio=[0.25,6]]
  - L0Learn-Design[m=250,n=1000,s=20,kind=exponential,correlation=[0.5,0.9],variance_ratio=[1,5]]
  - L0Learn-Design[m=250,n=1000,s=20,kind=constant,correlation=0.3,variance_ratio=[1,5]]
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
