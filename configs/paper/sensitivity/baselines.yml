# ../table1.yml with our default baselines: a slow gamma, extrapolation and acceleration.
seed: 0
n-repetitions: 5
no-timeout: true
objective: ["L1-L2[lmbd=1e-3,record=summary]"]
dataset:
  - Gaussian[sigma=[0.001,0.0015,0.002]]
  - PDCT[sigma=[0.001,0.0015,0.002]]
solver:
  - ITAC[step=0.5]
  - PLDCA[step=0.5]
  - Reweighted-L1[step=0.5]
