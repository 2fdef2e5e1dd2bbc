# The Lasso and MCP, beside the libraries that are made for them. Run it alone, without -j.
# `python -m studies.optimiser libraries` runs it, and prints the ratios of docs/itp-adaptive.md.
seed: 2028
n-repetitions: 1
no-timeout: true
objective:
  - L1-L2[goal=minimise,penalty=[l1,mcp],reg=[0.1,0.01,0.001],tol=1e-7,time_limit=2]
dataset:
  - Gaussian[m=512,n=2048,s=60,sigma=0,snr=30]
  - Correlated-Columns[m=500,n=10000,s=40,correlation=0.6,sigma=0,snr=20]
  - Tall-Regression[m=5000,n=500,s=50,snr=10]
  - Monomials[data=diabetes,degree=3]
  - Expander[m=2000,n=10000,s=150,degree=20,sigma=0,snr=30]
  - Expander[m=20000,n=100000,s=1000,degree=8,sigma=0,snr=40]
solver:
  - ITP-Adaptive
  - celer
  - skglm
