# The dashboard's plots, and its saved views: the tabs, of which the first opens.
# A view names only `table` and `objective_curve`, with options that benchopt's own plots of
# those names have too. It then works in benchopt's public collection, which runs no plugin.
plots:
  - objective_curve
  - table
  - accuracy
  - ablation
  - phase_transition
  - psnr
  - reconstructions
  - claims

plot_configs:
  RelErr against time:
    plot_kind: objective_curve
    objective_curve_objective_column: objective_rel_err
    objective_curve_X_axis: Time
    scale: loglog
    with_quantiles: false
    suboptimal_curve: false
  Leaderboard:
    plot_kind: table
  RelErr against iteration:
    plot_kind: objective_curve
    objective_curve_objective_column: objective_rel_err
    objective_curve_X_axis: Iteration
    scale: loglog
    with_quantiles: false
    suboptimal_curve: false
  Objective gap:
    plot_kind: objective_curve
    objective_curve_objective_column: objective_value
    objective_curve_X_axis: Time
    scale: loglog
    with_quantiles: false
    suboptimal_curve: true
  Nonzeros:
    plot_kind: objective_curve
    objective_curve_objective_column: objective_support_size
    objective_curve_X_axis: Iteration
    scale: loglog
    with_quantiles: false
    suboptimal_curve: false
