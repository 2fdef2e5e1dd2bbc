# FISTA on the problems of image_gain.yml at 256 x 256, at a tenth of the default lambda.
seed: 0
n-repetitions: 1
no-timeout: true
objective: ["L1-L2[record=final,reg=1.0e-4]"]
dataset:
  - "Wavelet-Image[image=[chelsea,coffee,rocket,brick,gravel,immunohistochemistry],size=256,sensing=[dct,fourier]]"
solver: [FISTA]
