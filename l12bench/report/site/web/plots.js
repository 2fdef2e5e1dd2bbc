// Draws the figures as they come into view, with the curves and the zoom that the address gives.
const MARKS = "●■◆✚✖▲▼"; // plotly's symbols 0 to 6
const DASHES = ["solid", "dash", "dot", "dashdot"];
const FEW = 8; // so few solvers are all drawn, and need no families in a legend
const LIGHT = { ink: "#1c2530", faint: "#6b7580", grid: "#e9edf1", axis: "#8793a0", paper: "#ffffff", least: 0 };
const DARK = { ink: "#e3e8ee", faint: "#a3aeba", grid: "#2a333d", axis: "#6f7c8a", paper: "#14191f", least: 140 };
const darkness = matchMedia("(prefers-color-scheme: dark)");
const theme = () => (darkness.matches ? DARK : LIGHT);
const charts = new Map(); // by each .chart element: its data, and its name in the address

// A colour, mixed with enough white to show on a theme's paper.
function legible(colour, { least }) {
  const channels = [1, 3, 5].map((k) => parseInt(colour.slice(k, k + 2), 16));
  const brightness = 0.3 * channels[0] + 0.59 * channels[1] + 0.11 * channels[2];
  const wanted = Math.max(...channels) < 48 && least ? 245 : least; // black becomes white
  const white = Math.max(0, (wanted - brightness) / (255 - brightness));
  return `#${channels.map((c) => Math.round(c + white * (255 - c)).toString(16).padStart(2, "0")).join("")}`;
}

const asText = (label) => label.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

// Whole decades, where there are enough. Otherwise plotly's small ticks, written in full.
function logTicks(values) {
  const powers = values.filter((value) => value > 0).map(Math.log10);
  const span = Math.max(...powers) - Math.min(...powers);
  return span >= 2 ? { dtick: Math.ceil(span / 7) } : { dtick: span > 0.6 ? "D2" : undefined, tickformat: "~g" };
}

function axis(title, look, isLog, values = []) {
  return {
    ...(isLog && logTicks(values)),
    minorloglabels: "complete",
    title: { text: asText(title), standoff: 6 },
    type: isLog ? "log" : "linear",
    exponentformat: "power",
    gridcolor: look.grid,
    zerolinecolor: look.axis,
    linecolor: look.axis,
    automargin: true,
    fixedrange: matchMedia("(pointer: coarse)").matches, // a finger scrolls the page
  };
}

function band({ x, low, high, style }) {
  const known = x.map((_, i) => i).filter((i) => ![x[i], low[i], high[i]].includes(null));
  const back = [...known].reverse();
  return {
    x: [...known, ...back].map((i) => x[i]),
    y: [...known.map((i) => low[i]), ...back.map((i) => high[i])],
    mode: "none",
    fill: "toself",
    fillcolor: `${style.colour}22`,
    hoverinfo: "skip",
    showlegend: false,
  };
}

function uprights({ x, style }, low, high) {
  return {
    x: x.flatMap((at) => [at, at, null]),
    y: x.flatMap((_, i) => [low[i], high[i], null]),
    mode: "lines",
    line: { color: style.colour, width: 1 },
    opacity: 0.6,
    hoverinfo: "skip",
    showlegend: false,
  };
}

function traces(curve, position = 0, withBand = false) {
  const { x, y, low, high, style } = curve;
  const name = asText(curve.label);
  const line = { color: style.colour, width: style.bold ? 4 : 1.8 };
  const marker = { color: style.colour, symbol: style.marker, size: 6 };
  const hovertemplate = "%{x:.3~g}, %{y:.3~g}<extra>%{fullData.name}</extra>";
  const trace = { x, y, name, line, marker, hovertemplate, mode: "lines+markers", cliponaxis: false };
  const dots = (size, more) => ({ ...trace, mode: "markers", marker: { ...marker, size: style.bold ? 1.4 * size : size, ...more } });
  switch (curve.drawn_as) {
    case "guide":
      // Unseen markers keep it off the plot's edge.
      return [{ ...trace, marker: { size: 8, opacity: 0 }, line: { ...line, width: 1.3, dash: "dash" } }];
    case "steps": // dashes let a tied curve show through
      return [{ ...trace, mode: "lines", line: { ...line, width: 2.2, shape: "hv", dash: DASHES[position % 4] } }];
    case "whiskers":
      return [uprights(curve, low, high), trace];
    case "stems":
      return [uprights(curve, x.map(() => 0), y), dots(11, { symbol: "circle-open", line: { width: 1.5 } })];
    case "named points":
    case "marks":
      return [dots(11)];
    case "points":
      return [dots(x.length > 1 ? 5.5 : 9)];
    default:
      return withBand && low ? [band(curve), trace] : [trace];
  }
}

// Names beside the points of a frontier's plot, the frontier's own first, wherever one fits.
function names(plot, curves, look) {
  const { xaxis, yaxis } = plot._fullLayout;
  const onFrontier = (curve) => curve.drawn_as === "named points";
  const points = curves.filter((curve) => curve.solver).sort((a, b) => onFrontier(b) - onFrontier(a));
  const centre = ({ x, y }) => [xaxis.d2p(x[0]), yaxis.d2p(y[0])];
  const taken = points.map((curve) => [...centre(curve), 7, 7]);
  const isFree = ([x, y, w, h]) =>
    y > -8 && y < yaxis._length && x > w - 4 && x + w < xaxis._length + 10 &&
    taken.every(([u, v, wide, high]) => Math.abs(x - u) >= w + wide || Math.abs(y - v) >= h + high);
  return points.flatMap((curve) => {
    const [x, y] = centre(curve);
    const w = 3.3 * curve.label.length;
    const box = ([dx, dy]) => [x + dx, y + dy, w, 6];
    const level = onFrontier(curve) ? [] : [[w + 9, 0], [-w - 9, 0]]; // the frontier's line is there
    const shift = [...level, [0, -14], [0, 14], [w, -14], [w, 14]].find((each) => isFree(box(each)));
    if (!shift) return [];
    taken.push(box(shift));
    const place = { x: xaxis.d2l(curve.x[0]), y: yaxis.d2l(curve.y[0]), xshift: shift[0], yshift: -shift[1] };
    const font = { size: 11, color: onFrontier(curve) ? look.ink : look.faint };
    return [{ ...place, font, text: asText(curve.label), showarrow: false }];
  });
}

// A click in the legend wins; then the reader's pick, if it is small; then the leaders.
function isOn(curve, { name }, choices = chosen()) {
  const [on, off] = ["on", "off"].map((state) => choices.getAll(`${name}-${state}`).includes(curve.label));
  return on || (!off && isOnAtFirst(curve));
}

const isOnAtFirst = (curve) => curve.shown || (unpicked.size > 0 && boxes.length - unpicked.size <= FEW);
const shownCurves = (chart) => (chart.curves ?? []).filter((c) => !unpicked.has(c.solver) && isOn(c, chart));
const inTheme = (curve, look) => ({ ...curve, style: { ...curve.style, colour: legible(curve.style.colour, look) } });

function curvesFigure(chart, look) {
  const shown = shownCurves(chart).map((curve) => inTheme(curve, look));
  const withBands = shown.filter((curve) => curve.low).length <= MOST_BANDS;
  const [logX, logY] = ["semilog-x", "semilog-y"].map((own) => [own, "loglog"].includes(chart.scale));
  const layers = shown.map((curve, i) => traces(curve, i, withBands)).reverse(); // the leader on top
  const marks = layers.filter((_, i) => shown.at(-1 - i).drawn_as === "marks");
  const data = [...layers.filter((layer) => !marks.includes(layer)), ...marks].flat();
  const [xs, ys] = ["x", "y"].map((name) => shown.flatMap((curve) => curve[name]));
  const yaxis = axis(chart.ylabel, look, logY, chart.range ?? ys);
  if (chart.range) yaxis.range = chart.range.map((end) => (logY ? Math.log10(end) : end));
  return { data, xaxis: axis(chart.xlabel, look, logX, xs), yaxis };
}

function diagramFigure({ strips, limit }, look) {
  const colorscale = RATE_COLOURS.map((colour, i) => [i / (RATE_COLOURS.length - 1), colour]);
  const style = { type: "heatmap", zmin: 0, zmax: 1, colorscale, showscale: false };
  style.hovertemplate = "m/n = %{x:.2f}, s/m = %{y:.2f}: %{z:.0%}<extra></extra>";
  const cells = strips.map(([x, y, rates]) => ({ ...style, x, y, z: rates.map((rate) => [rate]) }));
  const unit = (title) => ({ ...axis(title, look, false), range: [0, 1], showgrid: false });
  return { data: [...cells, ...traces(limit)], xaxis: unit("m/n"), yaxis: unit("s/m") };
}

// What plotly draws, on the screen or into a file.
function figureOf(chart, look) {
  const { data, xaxis, yaxis } = (chart.strips ? diagramFigure : curvesFigure)(chart, look);
  const zoom = chosen().get(`${chart.name}-zoom`)?.split(" ").map(Number) ?? [];
  if (zoom.length === 4 && zoom.every(Number.isFinite)) {
    for (const [k, each] of [xaxis, yaxis].entries()) {
      each.range = zoom.slice(2 * k, 2 * k + 2);
      if (each.type === "log") Object.assign(each, { tickformat: undefined }, logTicks(each.range.map((end) => 10 ** end)));
    }
  }
  const font = { family: "system-ui, sans-serif", size: 12, color: look.ink };
  const colours = { paper_bgcolor: look.paper, plot_bgcolor: look.paper };
  return { data, layout: { xaxis, yaxis, font, ...colours, margin: { l: 10, r: 12, t: 14, b: 10 }, showlegend: false } };
}

async function draw(box) {
  const [chart, plot, look] = [charts.get(box), box.firstElementChild, theme()];
  const { data, layout } = figureOf(chart, look);
  const state = JSON.stringify([data, layout]);
  if (plot.drawnAs === state) return;
  const isNew = !plot.drawnAs;
  plot.drawnAs = state;
  await Plotly.react(plot, data, layout, { responsive: true, displayModeBar: false, doubleClick: false, showTips: false });
  if (chart.curves?.some((curve) => curve.drawn_as === "named points")) {
    const fixed = { "xaxis.autorange": false, "yaxis.autorange": false };
    await Plotly.relayout(plot, { ...fixed, annotations: names(plot, shownCurves(chart), look) });
  }
  if (!isNew) return;
  plot.on("plotly_doubleclick", () => choose({ [`${charts.get(box).name}-zoom`]: null }, plot));
  plot.on("plotly_relayout", (changes) => {
    if (!Object.keys(changes).some((key) => key.includes("range["))) return;
    const ends = ["xaxis", "yaxis"].flatMap((name) => plot._fullLayout[name].range);
    choose({ [`${charts.get(box).name}-zoom`]: ends.map((end) => +end.toPrecision(8)).join(" ") }, plot);
  });
}

function toggle(chart, curve, button) {
  const [isWanted, changes] = [!isOn(curve, chart), {}];
  for (const [state, wanted] of [["on", true], ["off", false]]) {
    const key = `${chart.name}-${state}`;
    changes[key] = chosen().getAll(key).filter((label) => label !== curve.label);
    if (isWanted === wanted && isOnAtFirst(curve) !== wanted) changes[key].push(curve.label);
  }
  choose(changes, button);
}

function fillLegend(legend, chart) {
  const groups = new Map();
  legend.replaceChildren();
  chart.buttons = chart.curves.map((curve) => {
    const family = chart.curves.length > FEW + 2 ? curve.family : "";
    if (!groups.has(family)) {
      groups.set(family, element("span", "", legend));
      if (family) element("small", family, groups.get(family));
    }
    const button = element("button", "", groups.get(family));
    element("b", { guide: "╌", stems: "○", steps: "━" }[curve.drawn_as] ?? MARKS[curve.style.marker], button);
    button.append(` ${curve.label}`);
    button.onclick = () => toggle(chart, curve, button);
    return button;
  });
  const more = Object.assign(element("button", "more…", legend), { className: "more" });
  more.onclick = () => choose({ [`${chart.name}-legend`]: "all" }, legend);
}

function followLegend(box, chart, choices) {
  const legend = box.querySelector(".legend");
  if (!chart.buttons) fillLegend(legend, chart);
  chart.curves.forEach((curve, k) => {
    const button = chart.buttons[k];
    button.hidden = unpicked.has(curve.solver);
    button.ariaPressed = isOn(curve, chart, choices);
    button.className = isOnAtFirst(curve) ? "" : "extra";
    button.firstChild.style.color = legible(curve.style.colour, theme());
  });
  const isClicked = choices.has(`${chart.name}-on`) || choices.has(`${chart.name}-legend`);
  legend.classList.toggle("open", isClicked || !legend.querySelector(".extra:not([hidden])"));
  // The files for a paper were drawn beforehand, and are offered only while they match.
  const shown = shownCurves(chart);
  const isChanged = chart.curves.some((curve) => curve.shown !== shown.includes(curve));
  box.closest(".panel").classList.toggle("changed", isChanged || choices.has(`${chart.name}-zoom`));
}

// A figure has one name in all standings, so that choices of curves carry over.
function nameOf(box) {
  const panel = box.closest(".panel");
  const alike = all(".chart", panel.parentElement).filter((each) => each.closest(".panel").dataset.standing === panel.dataset.standing);
  return `plot${all(".view").indexOf(panel.parentElement) + 1}${panel.dataset.standing ? "s" : "."}${alike.indexOf(box) + 1}`;
}

const inView = new Set();
const watcher = new IntersectionObserver(
  (changes) => {
    for (const { target, isIntersecting } of changes) {
      inView[isIntersecting ? "add" : "delete"](target);
      if (isIntersecting) draw(target);
    }
  },
  { rootMargin: "300px" },
);

function followCharts(choices) {
  for (const box of all(".chart").filter((each) => !each.closest("[hidden]"))) {
    if (!charts.has(box)) {
      const data = JSON.parse(box.querySelector("script").textContent);
      charts.set(box, { ...data, title: data.name, name: nameOf(box) });
    }
    if (charts.get(box).curves) followLegend(box, charts.get(box), choices);
    if (inView.has(box)) draw(box);
  }
}

followers.push(followCharts);
darkness.onchange = follow;
// By now plotly has loaded.
addEventListener("DOMContentLoaded", () => all(".chart").forEach((box) => watcher.observe(box)));
