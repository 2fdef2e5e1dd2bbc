# Few measurements, noise and the classic operators, with FISTA and TV at each lambda of the grid.
seed: 0
n-repetitions: 1
no-timeout: true
objective: ["L1-L2[record=final,setting=[None,1,2,3,4]]"]
dataset:
  - "Wavelet-Image[image=coffee,size=256,sensing=[dct,fourier,mask],delta=0.1]"
  - "Wavelet-Image[image=coffee,size=256,sensing=[dct,fourier,mask],delta=0.3,sigma=0.05]"
  - "Wavelet-Image[image=coffee,size=256,sensing=blur,sigma=[0.001,0.05]]"
  - "Wavelet-Image[image=phantom,size=256,sensing=radial,sigma=[0.001,0.05]]"
solver: [Auto, Turbo-CS, TV, FISTA]
