// How the run went: progress against calls, and what the tasks did for each other.

const MOST_TASKS_WITH_FIGURES = 8, MOST_TASKS_NAMED = 50;
const NAMES = DATA.tasks.map((task) => task.name);
const percent = (share) => `${(100 * share).toFixed(share > 0 && share < 0.1 ? 1 : 0)}%`;

function startProgress() {
  const went = state.task.progress;
  byId("progress-section").hidden = !went;
  if (!went) return;
  const best = state.columns.filter((c) => c.objective).map((c) => `best ${heading(c)}`);
  fillSelect("measure", ["hypervolume", ...best], best.length > 1 ? 0 : 1);
  byId("measure").options[0].disabled = best.length === 1;
  const total = went.calls.at(-1);
  const reached = best.length > 1
    ? [went.volume.findIndex((share) => share >= 0.95), "95% of its final hypervolume"]
    : [went.best[0].indexOf(went.best[0].at(-1)), "its best value"];
  const late = !DATA.exhausted && went.calls[reached[0]] > 0.8 * total ? " More calls may well improve it." : "";
  byId("progress-note").textContent = went.calls.length < 2 ? "This run recorded only its end."
    : `This task had ${reached[1]} ${reached[0] ? "" : "when the record begins, "}after ${counted(went.calls[reached[0]])} of its ${counted(total)} calls.${late}`;
  drawProgress();
}

function drawProgress() {
  const measure = byId("measure").selectedIndex, went = state.task.progress;
  const curve = (task, color, width) => ({
    x: task.progress.calls, y: measure ? task.progress.best[measure - 1] : task.progress.volume,
    type: "scatter", mode: width > 1 ? "lines+markers" : "lines", line: { color, width },
    hovertext: plain(task.name), hoverinfo: "x+y+text",
  });
  const comparable = (task) => task !== state.task && task.progress?.best.length > 1;
  const others = measure ? [] : DATA.tasks.filter(comparable).slice(0, MOST_TASKS_NAMED);
  const values = measure ? went.best[measure - 1].filter((value) => value !== null) : [];
  const steep = Math.min(...values) > 0 && Math.max(...values) > 100 * Math.min(...values);
  plot("progress", [...others.map((task) => curve(task, GREY, 1)), curve(state.task, BLUE, 2.5)], {
    xaxis: axisTitled(`calls of the task${others.length ? " (other tasks in grey)" : ""}`, {
      rangemode: "tozero", exponentformat: "none", separatethousands: true,
    }),
    yaxis: measure
      ? axisTitled(plain(byId("measure").value), { type: steep ? "log" : "linear" })
      : axisTitled("share of the final hypervolume", { range: [-0.03, 1.05], tickformat: ".0%" }),
  }, PICTURE_ONLY);
}

function drawQuality() {
  byId("quality-section").hidden = !DATA.quality;
  if (!DATA.quality) return;
  const curve = (task, color, width) => ({
    x: DATA.moments, y: DATA.quality[task], type: "scatter", connectgaps: true,
    mode: width > 1 ? "lines+markers" : "lines", line: { color, width },
    hovertext: plain(NAMES[task]), hoverinfo: "x+y+text",
  });
  const others = range(NAMES.length).filter((task) => task !== state.index).slice(0, MOST_TASKS_NAMED);
  plot("quality", [...others.map((task) => curve(task, GREY, 1)), curve(state.index, BLUE, 2.5)], {
    xaxis: axisTitled("calls of all tasks", { rangemode: "tozero" }),
    yaxis: axisTitled("quality of the predictions", { rangemode: "tozero" }),
  }, PICTURE_ONLY);
}

function drawHelp() {
  const exchanged = Boolean(DATA.exchange?.some((task) => task.foreign.offspring));
  byId("help-section").hidden = NAMES.length < 2;
  byId("exchange").hidden = !exchanged;
  byId("model").hidden = !DATA.likeness;
  byId("help-note").textContent = DATA.help;
  if (exchanged) drawExchange();
  if (DATA.likeness) {
    const each = (text) => DATA.likeness.map((row, i) => row.map((v, j) => (v === null ? "" : text(v, i, j))));
    drawPairs("likeness", NAMES, ["", ""], {
      z: DATA.likeness, zmin: -1, zmax: 1, text: each((value) => value.toFixed(2)),
      hovertext: each((value, i, j) => `${plain(NAMES[i])} and ${plain(NAMES[j])}: ${value}`),
    });
  }
}

function drawExchange() {
  const sources = [...NAMES];
  if (DATA.exchange.some((task) => task.sources.at(-1)?.source === NAMES.length)) {
    sources.push("(not named)");
  }
  const survival = ({ survived, offspring }) =>
    offspring ? `${counted(survived)} of ${counted(offspring)} (${percent(survived / offspring)})` : "";
  const expectation = ({ expected, offspring }) =>
    offspring && expected !== null ? percent(expected / offspring) : "";
  const rows = DATA.exchange.map(({ own, foreign, sources: parts }, task) => {
    const most = parts.reduce((a, b) => (b.survived > (a?.survived ?? 0) ? b : a), null);
    const line = tableRow([
      shortened(NAMES[task]), survival(own), survival(foreign), expectation(foreign),
      foreign.verdict, most ? shortened(sources[most.source]) : "",
    ]);
    line.addEventListener("click", () => showTask(task));
    return line;
  });
  const header = [
    "task", "own offspring: survived", "drew on others: survived", "own rate at those times",
    "against its own", "most survivors from",
  ];
  byId("help").replaceChildren(element("thead", {}, tableRow(header, "th")), element("tbody", {}, ...rows));

  const each = (valueOf, none) => DATA.exchange.map((task, i) => {
    const cells = sources.map(() => none);
    for (const part of task.sources) cells[part.source] = valueOf(part, i);
    return cells;
  });
  // A few survivors more on both sides keep a handful of offspring from colouring a cell.
  const shade = (part) => (part.expected === null ? 0 : Math.log2((part.survived + 3) / (part.expected + 3)));
  drawPairs("pairs", sources, ["drew on", "task"], {
    z: each(shade, null), zmin: -2, zmax: 2,
    text: each((part) => `${counted(part.survived)} of<br>${counted(part.offspring)}`, ""),
    hovertext: each((part, task) => [
      `${plain(NAMES[task])} drew on ${plain(sources[part.source])}`, `survived: ${survival(part)}`,
      `own rate at those times: ${expectation(part)}`, `against its own: ${part.verdict}`,
    ].join("<br>"), ""),
    colorbar: {
      thickness: 12, title: { text: "survival against the task's own", side: "right" },
      tickvals: [-2, -1, 0, 1, 2], ticktext: ["¼ ×", "½ ×", "same", "2 ×", "4 ×"],
    },
  });
}

function drawPairs(id, sources, titles, values) {
  const axis = (names, title, more) => axisTitled(title, {
    showgrid: false, ticks: "", constrain: "domain", fixedrange: true, ...more,
    ...(names.length <= MOST_TASKS_NAMED + 1
      ? { tickvals: range(names.length), ticktext: names.map((name) => plain(name, 24)) } : {}),
    tickfont: { size: names.length > 25 ? 9 : 12 },
  });
  const few = NAMES.length <= MOST_TASKS_WITH_FIGURES;
  byId(id).style.height = `${Math.min(760, few ? 190 + 44 * NAMES.length : 420 + 7 * NAMES.length)}px`;
  byId(id).style.maxWidth = `${few ? 380 + 90 * sources.length : 960}px`;
  plot(id, [{
    type: "heatmap", hoverinfo: "text", hoverongaps: false, xgap: 1, ygap: 1,
    colorscale: [[0, ORANGE], [0.5, "#f2f2f2"], [1, BLUE]], colorbar: { thickness: 12 },
    ...(few && { texttemplate: "%{text}" }), ...values,
  }], {
    xaxis: axis(sources, titles[0]), yaxis: axis(NAMES, titles[1], { autorange: "reversed" }),
  }, PICTURE_ONLY);
}
