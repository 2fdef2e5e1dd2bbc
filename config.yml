# The dashboard's plots and saved views. The first view opens by default.
plots:
  - convergence
  - leaderboard
  - accuracy
  - ablation
  - phase_transition
  - psnr
  - reconstructions
  - claims

plot_configs:
  RelErr against time:
    plot_kind: convergence
    convergence_metric: error
    convergence_against: time
    scale: loglog
    with_quantiles: false
  RelErr against iteration:
    plot_kind: convergence
    convergence_metric: error
    convergence_against: iteration
    scale: loglog
    with_quantiles: false
  Leaderboard:
    plot_kind: leaderboard
  Table 1:
    plot_kind: accuracy
  Ablation:
    plot_kind: ablation
    scale: semilog-y
  Phase transition:
    plot_kind: phase_transition
    scale: linear
    with_quantiles: false
  PSNR:
    plot_kind: psnr
  Images:
    plot_kind: reconstructions
  Claims:
    plot_kind: claims
