# Recovery without noise at a small lambda: beyond l1's threshold, and on coherent columns.
seed: 0
n-repetitions: 20
objective: ["L1-L2[reg=1e-5,record=summary]"]
dataset:
  - Gaussian[m=256,n=512,s=[50,100,120,130,140,150],sigma=0]
  - Coherent-DCT[s=[10,15,20]]
solver:
  - ITP-Adaptive[debias=[False,True]]
  - IRLS
  - ADMM
  - FISTA
