# Exact recovery near the limit of message passing, s = 163. Run it alone, without -j.
seed: 0
n-repetitions: 40
objective: ["L1-L2[record=final]"]
dataset: ["Gaussian[m=256,n=512,s=[140,150,155,160],sigma=0]"]
solver: [Auto, IRLS]
