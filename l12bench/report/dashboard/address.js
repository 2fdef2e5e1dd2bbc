// Keeps the dashboard's view in the address, and its controls true to that view.
if (document.body.classList.contains("l12")) {
  const stock = setState;
  let isLoaded = false;
  let ownScale;
  const controls = key => document.querySelectorAll(`[id="${config_mapping[key] ?? `change_${key}`}"]`);

  // benchopt's switches shift a plot by its own lowest point. The gap is a metric of ours instead.
  function withoutSwitches(update) {
    const column = "objective_curve_objective_column";
    const isGap = update.suboptimal_curve && update[column] === "objective_value";
    const gap = isGap ? { [column]: "objective_suboptimality" } : {};
    return { ...update, ...gap, suboptimal_curve: false, relative_curve: false };
  }

  function address() {
    const keys = ["plot_kind", ...getPlotDropdowns(), "scale", "with_quantiles"];
    const pairs = keys.map(key => [key, state(key)]);
    return `#${new URLSearchParams([...pairs, ...state("hidden_curves").map(c => ["hide", c])])}`;
  }

  // Only choices that the menus offer: the address may be of another result.
  function viewOf(hash) {
    const asked = new URLSearchParams(hash.slice(1));
    const view = { hidden_curves: asked.getAll("hide") };
    for (const [key, value] of asked) {
      const menu = Object.hasOwn(state(), key) && controls(key)[0];
      if ([...(menu?.options ?? [])].some(option => option.value === value)) view[key] = value;
    }
    return { ...view, with_quantiles: asked.get("with_quantiles") === "true" };
  }

  // A phone has its own copy of each control, and a browser restores their values after Back.
  function matchControls() {
    for (const [key, value] of Object.entries(state())) {
      const property = typeof value === "boolean" ? "checked" : "value";
      for (const control of controls(key)) control[property] = value;
    }
    const isShown = ([key, value]) =>
      !key.startsWith("table_") && key !== "hidden_curves" ? state(key) === value : true;
    const saved = Object.entries(window.metadata.plot_configs);
    const [name] = saved.find(([, view]) => Object.entries(withoutSwitches(view)).every(isShown)) ?? [];
    for (const tab of document.querySelectorAll("#view-tabs span")) {
      tab.classList.toggle("active", tab.textContent === name);
    }
    document.getElementById("tabs").value = name ?? "no_selected_view";
  }

  setState = update => {
    stock(withoutSwitches(update));
    // A reader's scale lasts until a view wants another, as PSNR does.
    const scale = getPlotData()?.scale ?? ownScale;
    if (scale !== ownScale && !update.scale) stock({ scale });
    ownScale = scale;
    matchControls();
    if (isLoaded && location.hash !== address()) history.pushState(null, "", address());
  };

  function showAddress() {
    isLoaded = false;
    if (location.hash.includes("plot_kind=")) {
      const view = viewOf(location.hash);
      setState(view);
      if (view.scale && view.scale !== state("scale")) setState({ scale: view.scale });
    }
    matchControls();
    history.replaceState(null, "", address());
    isLoaded = true;
  }

  window.addEventListener("load", showAddress);
  window.addEventListener("popstate", showAddress);
  window.addEventListener("pageshow", () => setTimeout(matchControls));
}
