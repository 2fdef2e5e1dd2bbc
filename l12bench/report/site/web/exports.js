// Saves a figure as it is on the screen, with its title, legend and caption, or its numbers.
const WIDTH = 900;
const LINE = 14; // pixels of a line of small text

const wrapped = (text, letters) => text.match(new RegExp(`\\S.{0,${letters}}(?=\\s|$)|\\S{${letters}}`, "g")) ?? [];
const asLines = (lines) => lines.map(asText).join("<br>");

// A spreadsheet runs a text that starts like a formula, unless an apostrophe leads.
function csvAddress(rows) {
  if (document.title.includes("Development draws: ")) rows = rows.map((row, k) => [...row, k ? "True" : "development_draws"]);
  const quoted = (text) => `"${text.replace(/^(?= *[=+\-@\t\r])/, "'").replaceAll('"', '""')}"`;
  const cell = (value) => (typeof value === "string" ? quoted(value) : Number.isFinite(value) ? value : "");
  return `data:text/csv;charset=utf-8,${encodeURIComponent(rows.map((row) => `${row.map(cell)}\n`).join(""))}`;
}

function numbersOf(chart) {
  if (chart.strips) {
    const cells = chart.strips.flatMap(([x, y, rates]) => rates.map((rate, k) => [...x, y[k], y[k + 1], rate]));
    return [["m/n from", "m/n to", "s/m from", "s/m to", "share solved"], ...cells];
  }
  const lines = shownCurves(chart).flatMap((c) => c.x.map((x, k) => [c.label, x, c.y[k], c.low?.[k], c.high?.[k]]));
  return [["curve", chart.xlabel, chart.ylabel, "low", "high"], ...lines];
}

// On white, whatever the screen's theme, since it goes into papers and slides.
async function pictureOf(box, heading, format) {
  const [chart, screen] = [charts.get(box), box.firstElementChild];
  await draw(box);
  const { data, layout } = figureOf(chart, LIGHT);
  const caption = wrapped(box.closest(".panel").querySelector("figcaption").firstChild.data.trim(), 150);
  const title = wrapped(heading, 95);
  const named = data.filter((trace) => trace.name);
  for (const trace of named) trace.name = asLines(wrapped(trace.name.replaceAll("&lt;", "<").replaceAll("&amp;", "&"), 44));
  if (chart.strips) Object.assign(data[0], { showscale: true, colorbar: { title: { text: "solved" }, len: 0.8 } });
  for (const name of ["xaxis", "yaxis"]) layout[name].range = [...screen._fullLayout[name].range];
  const note = { text: asLines(caption), xref: "paper", yref: "paper", x: 0, y: 0, xanchor: "left", yanchor: "top" };
  const margin = { l: 70, r: 20, t: 30 + 20 * title.length, b: 70 + LINE * caption.length };
  const legendLines = named.reduce((sum, trace) => sum + trace.name.split("<br>").length, 0);
  Object.assign(layout, {
    margin,
    title: { text: asLines(title), font: { size: 15 }, x: 0.02, y: 1, yanchor: "top", pad: { t: 24 } },
    showlegend: true,
    legend: { traceorder: "reversed", font: { size: 11 }, maxheight: 1 },
    annotations: [
      ...(screen.layout.annotations ?? []).map((each) => ({ ...each, font: { size: 11, color: LIGHT.ink } })),
      { ...note, xshift: -55, yshift: -55, align: "left", showarrow: false, font: { size: 10.5, color: LIGHT.faint } },
    ],
  });
  const height = margin.t + margin.b + Math.max(420, 20 * legendLines + 20);
  return Plotly.toImage({ data, layout }, { format, width: WIDTH, height, scale: format === "png" ? 2 : 1 });
}

for (const button of all(".tools button")) {
  button.onclick = async () => {
    const [box, format] = [button.closest(".chart"), button.value];
    const chart = charts.get(box);
    if (format === "reset") {
      return choose(Object.fromEntries(["on", "off", "zoom"].map((key) => [`${chart.name}-${key}`, null])), button);
    }
    const { heading: own, track } = box.closest(".panel").dataset;
    const heading = [chart.title, own].filter(Boolean).join(": ") + (track ? ` (${track})` : "");
    const href = format === "csv" ? csvAddress(numbersOf(chart)) : await pictureOf(box, heading, format);
    const stem = heading.toLowerCase().match(/[a-z0-9]+/g)?.join("-").slice(0, 100) ?? "figure";
    Object.assign(document.createElement("a"), { href, download: `${stem}.${format}` }).click();
  };
}
