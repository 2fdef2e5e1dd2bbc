# Time to RelErr < 1e-2, and to the returned answer, beside the peers. Run it alone, without -j.
seed: 0
n-repetitions: 11
no-timeout: true
objective: ["L1-L2[record=summary]"]
dataset:
  - Gaussian[sigma=0.001]
  - PDCT[sigma=0.001]
  - Gaussian[m=2048,n=8192,s=200,sigma=0.001]
solver:
  - Auto
  - ITP-Adaptive[debias=[False,True]]
  - HTP[sparsity=0.09765625]  # s/m of every problem here: it is told s
  - AMP
  - AMP[threshold=garrote,alpha=2.5]  # its quickest setting on these problems
  - celer
  - skglm
  - skglm-MCP
  - OMP
