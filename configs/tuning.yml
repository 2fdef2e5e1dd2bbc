# The search behind every default: six settings a solver, on seeds that no result uses.
# `make tune` runs it and ranks the settings.
seed: 500
n-repetitions: 6
timeout: 5
objective: ["L1-L2[record=summary]"]
dataset:
  - Gaussian[sigma=0.001]
  - PDCT[sigma=0.001]
  - Gaussian[m=256,n=512,s=[70,130],sigma=0]
  - Coherent-DCT[s=12]
solver:
  - ITP-C[gamma=[0.5,0.6,0.7,0.8,0.9,0.97]]
  - ITP-C-no-check[gamma=[0.3,0.5,0.6,0.7,0.8,0.9]]
  - ITAC[gamma=[0.7,0.9,0.95,0.97,0.98,0.99]]
  - FISTA[step=[0.4,0.5,0.6,0.7,0.8,0.99]]
  - PGD[step=[0.4,0.5,0.6,0.7,0.8,0.99]]
  - PLDCA[restart=[25,50,100,200,400]]
  - PLDCA[extrapolate=False]
  - Reweighted-L1[eps=[0.02,0.1],inner_tol=[0.01,0.001,0.0001]]
  - ITP-Adaptive[admit=[2.3,2.7,3.1],prune=[1.4,1.7]]
  - IRLS[eps0=[1.0,0.1],settle=[10.0,30.0,100.0]]
  - ADMM[rho=[10.0,30.0,100.0],l1_steps=[0,100]]
  - celer[p0=[10,30,100],prune=[True,False]]
  - skglm[p0=[10,30,100],max_epochs=[20,1000]]
  - skglm-MCP[gamma=[1.5,3.0,10.0],max_epochs=[20,1000]]
  - OMP[slack=[0.03,0.1,0.3,1.0,2.0,4.0]]
  - HTP[step=[1.0,1.5,2.0],patience=[1,3]]
  - AMP[threshold=soft,alpha=[None,1.0,1.2,1.5,2.0,2.5]]
  - AMP[threshold=garrote,alpha=[None,1.5,2.0,2.25,2.5,3.0]]
  - SBL[slack=[1.0,2.0,3.0],em_steps=[25,100]]
  - SPGL1[slack=[0.3,0.6,1.0],max_steps=[1000,5000]]
  - LassoCV[n_lmbds=[10,30,100],eps=[0.001,0.0001]]
