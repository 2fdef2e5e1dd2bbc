# Problems at and beyond the edge of what can be recovered: does Auto say when it is wrong?
seed: 0
n-repetitions: 20
objective: ["L1-L2[record=final]"]
dataset:
  - Gaussian[m=128,n=256,s=[75,100],sigma=0]
  - Gaussian[m=128,n=256,s=[15,40],sigma=0,snr=[3,12]]
  - Gaussian[m=24,n=256,s=[6,12],sigma=0,snr=40]
  - Gaussian[m=128,n=256,s=30,sigma=0,snr=40,law=compressible]
  - Gaussian[m=128,n=256,s=15,sigma=0,snr=40,outliers=0.3]
  - Deconvolution[n=128,s=10,kernel=gaussian,width=3,snr=15]
  - Steps[n=128,s=12,snr=10]
  - Antenna-Array[m=24,n=192,s=6,snr=8]
  - Correlated-Columns[m=64,n=256,s=20,snr=15]
  - Ill-Conditioned[m=128,n=256,s=30,condition=1000,snr=25]
  - Pooled-Tests[m=32,n=256,s=14,pools=4,snr=20]
solver: [Auto]
