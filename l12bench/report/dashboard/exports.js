// Cells that sort and export as they are written, and a saved figure that can stand alone.
if (document.body.classList.contains("l12")) {
  const stock = { compareCells, formatCell, exportTable };
  const isOurs = () => Boolean(getPlotData()?.page);

  // By the number that a cell starts with, as in "12 [9, 15]". Cells without one come last.
  compareCells = (a, b) => {
    const [one, other] = [a, b].map(cell => parseFloat(stripMarkup(cell).replace(/^[≈<>≤≥]\s*/, "")));
    if (!isOurs()) return stock.compareCells(a, b);
    if (isNaN(one) && isNaN(other)) return stripMarkup(a).localeCompare(stripMarkup(b), "en", { numeric: true });
    return isNaN(one) || isNaN(other) ? isNaN(one) - isNaN(other) : Math.sign(one - other) || 0;
  };

  formatCell = cell => (isOurs() ? stripMarkup(cell) : stock.formatCell(cell));

  // As it is sorted and filtered on the screen, and shrunk if it is wider than the line.
  function latexTable({ title, page: { latex } }) {
    const escaped = text => [...text].map(character => latex[character] ?? character).join("");
    const cells = (root, selector) => [...root.querySelectorAll(selector)].map(cell => escaped(cell.textContent.trim()));
    const table = document.querySelector("#table_container .gridjs-table");
    const heads = cells(table, ".gridjs-th-content");
    const [head, ...rows] = [heads, ...[...table.tBodies[0].rows].map(row => cells(row, "td"))].map(
      row => `${row.join(" & ")} \\\\`,
    );
    return String.raw`% Needs \usepackage{graphicx}
\begin{table}[htbp]
\centering\footnotesize
\caption{${escaped(title.replace(/<br\s*\/?>/g, ". "))}}
\smallskip
\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%
\begin{tabular}{${"l".repeat(heads.length)}}
\hline
${[head, "\\hline", ...rows].join("\n")}
\hline
\end{tabular}}
\end{table}
`;
  }

  exportTable = async () => {
    if (!getPlotData()?.page?.latex) return stock.exportTable();
    const button = document.getElementById("table-export");
    const label = (button.dataset.label ??= button.innerHTML);
    const copying = navigator.clipboard.writeText(latexTable(getPlotData()));
    button.textContent = await copying.then(() => "Copied", () => "The browser refused to copy");
    setTimeout(() => (button.innerHTML = label), 2500);
  };

  // The page has its own heading and legend, outside the figure.
  function saveFigure(plot) {
    const title = getPlotData().title.replace(/(.{60,}?)\s/g, "$1<br>");
    const lead = (getPlotData().page?.lead ?? "").replace(/(.{120,}?)\s/g, "$1<br>");
    const text = `${title}<br><span style="font-size:12px">${lead}</span>`;
    const layout = {
      ...plot.layout,
      title: { text, font: { size: 16 }, y: 1, yanchor: "top", pad: { t: 30 } },
      showlegend: isChart("scatter"),
      legend: {},
      margin: { l: 82, r: 15, t: 40 + 21 * text.split("<br>").length, b: 60 },
    };
    const shown = plot.data.filter(trace => trace.visible !== "legendonly");
    const data = shown.map(trace => ({ ...trace, showlegend: Boolean(trace.name) }));
    const height = Math.max(600, 180 + 20 * data.filter(trace => trace.showlegend).length);
    return Plotly.downloadImage({ data, layout }, { filename: "figure", width: 1000, height, scale: 2 });
  }

  Plotly.setPlotConfig({
    modeBarButtonsToRemove: ["toImage", "sendChartToCloud"],
    modeBarButtonsToAdd: [{ name: "Save as a picture", icon: Plotly.Icons.camera, click: saveFigure }],
  });
}
