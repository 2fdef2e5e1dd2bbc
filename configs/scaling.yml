# Time to RelErr < 1e-2 from a quarter to 256 times the usual number of entries (1 GiB).
seed: 0
n-repetitions: 3
no-timeout: true
objective: ["L1-L2[record=summary]"]
dataset:
  - Gaussian[m=256,n=512,s=25,sigma=0.001]
  - Gaussian[m=512,n=1024,s=50,sigma=0.001]
  - Gaussian[m=1024,n=2048,s=100,sigma=0.001]
  - Gaussian[m=1620,n=3240,s=158,sigma=0.001]
  - Gaussian[m=4096,n=8192,s=400,sigma=0.001]
  - Gaussian[m=8192,n=16384,s=800,sigma=0.001]
solver: [Auto, ITP-Adaptive, celer, skglm]
