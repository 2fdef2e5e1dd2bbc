"""Every change that this benchmark makes to benchopt, one in each file, with its reason."""


def patch_benchopt() -> None:
    """Install those that any command needs. `page` waits until a dashboard is drawn."""
    from benchmark_utils.patches.curves import store_curves_whole
    from benchmark_utils.patches.dispatch import send_runs_apart
    from benchmark_utils.patches.plots import replace_built_in_plots
    from benchmark_utils.patches.plugin_files import support_plugin_files
    from benchmark_utils.patches.runs import watch_solvers
    from benchmark_utils.patches.selection import shorten_bare_runs
    from benchmark_utils.patches.system_info import remember_system_info

    watch_solvers()
    send_runs_apart()
    support_plugin_files()
    shorten_bare_runs()
    remember_system_info()
    store_curves_whole()
    replace_built_in_plots()
