// Any two solvers. There are too many pairs for a file each, so this follows exhibits/pairs.py.
const pairData = byId("pair") && JSON.parse(byId("rankings").textContent);
const problemPages = pairData && JSON.parse(byId("problem-pages").textContent);

function brief(ratio) {
  if (!Number.isFinite(ratio)) return "";
  return ratio >= 1e-3 && ratio < 1e4 ? `${+ratio.toPrecision(3)}` : ratio.toExponential(2).replace(/(?<=e.)\d$/, "0$&");
}

// A line for each problem with the best ratio first, and their tally.
function compared(ranking, a, b) {
  const { tie, solvers, problems } = ranking;
  const both = [solvers[a], solvers[b]];
  const lines = problems.map((problem, k) => {
    const [score, theirs] = both.map((s) => Math.min(Math.max(s.score[k] ?? Infinity, 1 / pairData.extreme), pairData.extreme));
    const [rank, other] = tie ? [score > tie * theirs, theirs > tie * score] : both.map((s) => s.rank[k] ?? Infinity);
    const outcome = rank < other ? "wins" : rank > other ? "loses" : "level";
    return { k, problem, outcome, ratio: score / theirs, times: (both[0].time[k] ?? NaN) / (both[1].time[k] ?? NaN) };
  });
  lines.sort((one, next) => one.ratio - next.ratio);
  const counts = ["wins", "level", "loses"].map((outcome) => lines.filter((line) => line.outcome === outcome).length);
  const ratio = Math.exp(lines.reduce((sum, line) => sum + Math.log(line.ratio), 0) / lines.length);
  const ahead = both[0].beats.includes(b) ? both[0] : both[1].beats.includes(a) && both[1];
  return { both, lines, counts, ratio, ahead };
}

// A cell is a text, or a text and the address that it links to.
function fillTable(id, columns, rows) {
  const table = byId(id).querySelector("table");
  table.replaceChildren();
  const [head, body] = [element("tr", "", element("thead", "", table)), element("tbody", "", table)];
  for (const [name, className] of columns) Object.assign(element("th", name, head), { className });
  for (const cells of rows) {
    const row = element("tr", "", body);
    cells.forEach((cell, k) => {
      const [text, href] = [cell].flat();
      const place = Object.assign(element("td", href ? "" : text, row), { className: columns[k][1] });
      if (href) Object.assign(element("a", text, place), { href });
    });
  }
}

function showRatios(ranking, { both, lines }) {
  const curve = (label, style, x, y, drawn_as) => ({ label, style, x, y, drawn_as, shown: true, solver: "" });
  const curves = ["wins", "level", "loses"].flatMap((outcome) => {
    const places = [...lines.keys()].filter((k) => lines[k].outcome === outcome);
    const [x, y] = [places.map((k) => k + 1), places.map((k) => lines[k].ratio)];
    return places.length ? [curve(outcome, pairData.styles[outcome], x, y, "points")] : [];
  });
  curves.push(curve("equal", { colour: "#555555" }, [0.5, lines.length + 0.5], [1, 1], "guide"));
  const [panel, xlabel, ylabel] = [byId("ratios"), "Problem", "Score over the rival's"];
  const [box, heading] = [panel.querySelector(".chart"), `${both[0].label} against ${both[1].label}, on ${ranking.track}`];
  if (charts.get(box)?.key !== heading + ranking.standing) {
    charts.set(box, { name: "plot", key: heading + ranking.standing, curves, scale: "semilog-y", xlabel, ylabel });
  }
  panel.dataset.heading = heading;
  panel.querySelector("figcaption").textContent =
    `A point for each problem, in the order of the table. A ratio under 1 favours ${both[0].label}. ${ranking.caption}`;
}

function showProblems(ranking, { both, lines }, names) {
  const columns = [["Problem", "prose"], ["Outcome", "words"], ...both.map((s) => [s.label, ""]), ["Ratio", ""], ["Time ratio", ""]];
  const title = ({ problem }) => [problem, problemPages[ranking.track][problem]];
  fillTable("every-problem", columns, lines.map((l) => [title(l), l.outcome, ...both.map((s) => s.text[l.k]), brief(l.ratio), brief(l.times)]));
  const heads = "problem outcome score rival_score ratio time_ratio rel_err rival_rel_err solver rival standing".split(" ");
  const of = (figure, { k }) => both.map((s) => s[figure]?.[k]);
  const rows = lines.map((l) => [l.problem, l.outcome, ...of("score", l), l.ratio, l.times, ...of("rel_err", l), ...names, ranking.standing]);
  byId("every-problem").querySelector("[download]").href = csvAddress([heads, ...rows]);
}

function showTracks(shared, standing, a, b) {
  const rows = shared.filter((each) => each.standing === standing).map((ranking) => {
    const { counts, ratio, ahead } = compared(ranking, a, b);
    return [ranking.track, ...counts, ratio, ahead ? ahead.label : "neither"];
  });
  const columns = [["Track", "words"], ...["Wins", "Level", "Loses", "Ratio"].map((name) => [name, ""]), ["Clearly ahead", "words"]];
  fillTable("every-track", columns, rows.map((row) => row.with(4, brief(row[4]))));
  byId("every-track").querySelector("h3").textContent = `On every track that both entered (${standing})`;
  const heads = "track wins level loses ratio clearly_ahead solver rival standing".split(" ");
  byId("every-track").querySelector("[download]").href = csvAddress([heads, ...rows.map((row) => [...row, a, b, standing])]);
}

function followPair(choices) {
  const { elements } = byId("pair");
  const entered = (name, track) => pairData.rankings.filter((r) => Object.hasOwn(r.solvers, name) && (!track || r.track === track));
  const given = (key) => pairData.solvers.find((name) => name === choices.get(key));
  const wanted = pairData.rankings.find((each) => each.track === choices.get("track"))?.track;
  const a = setMenu(elements.a, given("a") ?? pairData.preferred.find((name) => entered(name, wanted).length));
  const [home] = [...entered(a, wanted), ...entered(a)];
  const b = setMenu(elements.b, given("b") ?? [...Object.keys(home.solvers), ...pairData.solvers].find((name) => name !== a));
  const shared = a === b ? [] : entered(a).filter((each) => Object.hasOwn(each.solvers, b));
  elements.track.replaceChildren(...[...new Set(shared.map((each) => each.track))].map((track) => new Option(track, track)));
  const track = setMenu(elements.track, wanted);
  const onTrack = shared.filter((each) => each.track === track);
  const standing = offerStandings(onTrack.map((each) => each.standing), choices);
  const ranking = onTrack.find((each) => each.standing === standing);
  for (const part of all(".paired")) part.hidden = !ranking;
  if (!ranking) {
    byId("tally").textContent = a === b ? "Choose two different solvers." : `${a} and ${b} ran on no track together.`;
    return;
  }
  const pair = compared(ranking, a, b);
  const [[wins, level, loses], [own, rival], problems] = [pair.counts, pair.both, pair.lines.length];
  byId("tally").textContent =
    `Against ${rival.label}, ${own.label} wins on ${wins} of ${problems} problem${problems === 1 ? "" : "s"}, is level on ${level} ` +
    `and loses on ${loses}. Its score is ${brief(pair.ratio)} times the rival's, as a geometric mean, which is ` +
    `${pair.ahead ? "beyond" : "within"} chance.`;
  showRatios(ranking, pair);
  showProblems(ranking, pair, [a, b]);
  showTracks(shared, standing, a, b);
}

if (pairData) {
  followers.unshift(followPair);
  // The whole pair goes into the address, so that changing one solver leaves the other.
  byId("pair").onchange = (event) => {
    event.stopPropagation();
    const menus = all("#pair select").map((menu) => [menu.name, menu.value || null]);
    choose({ ...Object.fromEntries(menus), "plot-zoom": null }, event.target);
  };
}
