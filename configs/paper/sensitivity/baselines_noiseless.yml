# ../table1_noiseless.yml with our default baselines.
seed: 0
n-repetitions: 5
no-timeout: true
objective: ["L1-L2[lmbd=5e-4,record=summary]"]
dataset:
  - Gaussian[sigma=0]
  - PDCT[sigma=0]
solver:
  - ITAC[step=0.5]
  - PLDCA[step=0.5]
  - Reweighted-L1[step=0.5]
