# Recovery without noise over m/n and s/m, each from 0.1 to 0.9 in steps of 0.2 and 0.1.
# The report draws it beside the limit of l1 minimisation. reg=1e-4 keeps lambda's bias under the target.
seed: 0
n-repetitions: 20
objective: ["L1-L2[reg=1e-4,record=final]"]
dataset:
  - Gaussian[m=20,n=200,s=[2,4,6,8,10,12,14,16,18],sigma=0]
  - Gaussian[m=60,n=200,s=[6,12,18,24,30,36,42,48,54],sigma=0]
  - Gaussian[m=100,n=200,s=[10,20,30,40,50,60,70,80,90],sigma=0]
  - Gaussian[m=140,n=200,s=[14,28,42,56,70,84,98,112,126],sigma=0]
  - Gaussian[m=180,n=200,s=[18,36,54,72,90,108,126,144,162],sigma=0]
solver: [ITP-Adaptive, ITP-C, OMP, Auto]
