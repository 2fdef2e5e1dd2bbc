# Photographs that were not used in tuning, at delta = 0.5. TV is given the better of two weights.
seed: 0
n-repetitions: 1
no-timeout: true
objective: ["L1-L2[record=final]"]
dataset:
  - "Wavelet-Image[image=[chelsea,coffee,rocket,brick,gravel,immunohistochemistry],size=[256,512],sensing=[dct,fourier]]"
solver: [Auto, Turbo-CS, "TV[weight=[0.02,0.1]]", FISTA]
