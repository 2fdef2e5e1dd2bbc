# The k-space problems of image_gain.yml at 256 x 256, without saying that the image is real.
seed: 0
n-repetitions: 1
no-timeout: true
objective: ["L1-L2[record=final]"]
dataset:
  - "Wavelet-Image[image=[chelsea,coffee,rocket,brick,gravel,immunohistochemistry],size=256,sensing=fourier,real=False]"
solver: [Auto]
