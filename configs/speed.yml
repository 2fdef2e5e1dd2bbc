# Time to RelErr < 1e-2 beside the peers, and the debiased error. Run it alone, without -j.
seed: 0
n-repetitions: 11
no-timeout: true
objective: ["L1-L2[record=summary]"]
dataset:
  - Gaussian[sigma=0.001]
  - PDCT[sigma=0.001]
  - Gaussian[m=2048,n=8192,s=200,sigma=0.001]
  - PDCT[m=2048,n=8192,s=200,sigma=0.001]
solver:
  - ITP-Adaptive[debias=[False,True]]
  - celer
  - skglm
  - skglm-MCP
  - OMP
