# Two of the held-out photographs and a phantom, under each kind of sensing.
seed: 0
n-repetitions: 1
no-timeout: true
objective:
  - L1-L2[suite=3,track=images,record=final,time_limit=30,setting=[None,1,2,3,4]]
dataset:
  - Wavelet-Image[image=[coffee,brick],size=128,sensing=[dct,fourier,mask],delta=0.3]
  - Wavelet-Image[image=[coffee,brick],size=132,sensing=blocks,delta=[0.1,0.25]]
  - Wavelet-Image[image=coffee,size=128,sensing=[dct,fourier,mask],delta=0.3,sigma=0.05]
  - Wavelet-Image[image=coffee,size=128,sensing=blur,sigma=[0.001,0.05]]
  - Wavelet-Image[image=phantom,size=128,sensing=radial,sigma=[0.001,0.05]]
  - Wavelet-Image[image=[coffee,phantom],size=128,sensing=coils,delta=0.25]
  - Wavelet-Image[image=[coffee,phantom],size=128,sensing=ct,lines=32]
solver:
  - Auto
  - Turbo-CS
  - TV
  - FISTA
  - ITAC
  - Reweighted-L1
  - EM-AMP
