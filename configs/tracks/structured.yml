# Problems of which more is known than that x is sparse. docs/suite.md has the rule that fixed them.
seed: 0
n-repetitions: 3
no-timeout: true
objective:
  - L1-L2[suite=3,track=structured,record=final,time_limit=5,setting=[None,1,2,3,4]]
dataset:
  - Structured[m=128,n=512,s=[16,40,64],signal=scattered,noise=[known,uneven,correlated]]
  - Structured[m=128,n=512,s=[16,40,64],signal=scattered,reading=[clipped,quantised]]
  - Structured[m=512,n=512,s=[16,40,64],signal=scattered,reading=signs]
  - Structured[m=64,n=512,s=[16,40,64],signal=scattered,is_complex=True]
  - Structured[m=128,n=512,s=[24,60,96],signal=[groups,runs,boxed]]
  - Structured[m=128,n=512,s=[24,60,96],signal=groups,noise=uneven]
  - Structured[m=512,n=512,s=[24,60,96],signal=groups,reading=signs]
  - Structured[m=128,n=512,s=[24,60,96],signal=boxed,reading=quantised]
solver:
  - Auto
  - Group-Lasso
  - Block-OMP
  - BIHT
  - Weighted-LS
  - Bounded-LS
  - ITP-Adaptive[debias=True]
  - ITP-C
  - FISTA
  - Relaxed-Lasso
  - NNLS
  - OMP-CV
  - HTP
  - EM-AMP
  - VAMP
  - EP
  - SBL
