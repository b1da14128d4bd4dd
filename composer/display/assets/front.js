// A task's front, with any column on any axis.

const MOST_ON_HOVER = 18;

function startFront() {
  const names = state.columns.map(heading);
  const objectives = state.columns.filter((column) => column.objective).length;
  fillSelect("across", names, objectives > 1 ? 0 : 1);
  fillSelect("up", names, objectives > 1 ? 1 : 0);
  fillSelect("colour", ["none", ...names], objectives > 2 && state.task.feasible ? 3 : 0);
  byId("solid-choice").hidden = objectives < 3;
  byId("solid").checked &&= objectives >= 3;
}

function frontColumns() {
  const chosen = (id, offset = 0) => state.columns[byId(id).selectedIndex - offset];
  return { x: chosen("across"), y: chosen("up"), z: chosen("colour", 1) };
}

function hoverText(row) {
  const lines = state.columns.slice(0, MOST_ON_HOVER).map((column) => {
    const line = `${plain(column.name)}: ${plain(shown(column, row))}`;
    return column.objective ? `<b>${line}</b>` : line;
  });
  const more = state.columns.length - lines.length;
  return [`row ${row}`, ...lines, ...(more ? [`Click for ${counted(more)} more`] : [])].join("<br>");
}

const finite = (value) => (Number.isFinite(value) ? value : null);

function ticksOf(column) {
  if (!column.labels) return {};
  const ticktext = column.labels.map((label) => plain(label, 20));
  return { tickvals: range(column.labels.length), ticktext };
}

function drawFront() {
  const { x, y, z } = frontColumns();
  const solid = byId("solid").checked && z !== undefined;
  const size = solid ? 0.55 : 1;
  const points = (name, valuesOf, marker, more) => ({
    name, type: solid ? "scatter3d" : "scatter", mode: "markers", hoverinfo: "skip",
    x: valuesOf(x), y: valuesOf(y), ...(solid ? { z: valuesOf(z) } : {}),
    marker: { ...marker, size: marker.size * size }, ...more,
  });
  const solutions = (name, rows, marker) =>
    points(name, (column) => rows.map((row) => finite(column.values[row])), marker, {
      customdata: rows, hovertext: rows.map(hoverText), hoverinfo: "text",
    });

  const kept = thinned(state.kept);
  const shades = z && {
    color: kept.map((row) => z.values[row] && Math.min(z.most, Math.max(z.least, z.values[row]))),
    colorscale: "Viridis", cmin: z.least, cmax: z.most,
    colorbar: { title: { text: plain(heading(z)), side: "right" }, thickness: 12, ...ticksOf(z) },
  };
  const [name, symbol] = state.task.feasible ? ["solutions", "circle"] : ["infeasible", "x"];
  const traces = [
    solutions("outside the limits", thinned(droppedRows()), { size: 6, symbol, color: GREY }),
    solutions(name, kept, { size: 8, symbol, color: rowColour(), ...shades }),
    solutions("selected", state.selected === null ? [] : [state.selected], {
      size: 17, symbol: "circle-open", color: ORANGE, line: { width: 3 },
    }),
  ];
  if (state.task.front && [x, y, ...(solid ? [z] : [])].every((column) => column.objective)) {
    const valuesOf = (column) => state.task.front[state.columns.indexOf(column)];
    traces.unshift(points("true front", valuesOf, { size: 3, color: "#555" }));
  }
  const axis = (column) => axisTitled(plain(heading(column)), ticksOf(column));
  const flat = { xaxis: axis(x), yaxis: axis(y), dragmode: "select", selectdirection: "d" };
  const eye = { x: 1.6, y: 1.3, z: 0.7 };
  // The 3D view has an element of its own: Plotly can hang when it gives up a WebGL context.
  const id = solid ? "cube" : "front";
  byId("front").hidden = solid;
  byId("cube").hidden = !solid;
  plot(id, traces, {
    showlegend: true, legend: { orientation: "h", y: 1, yanchor: "bottom" },
    uirevision: [state.index, solid, ...[x, y, z].map((c) => state.columns.indexOf(c))].join(),
    ...(solid ? { margin: { l: 0, r: 0, t: 30, b: 0 } } : flat),
    ...(solid && {
      scene: { xaxis: axis(x), yaxis: axis(y), zaxis: axis(z), aspectmode: "cube", camera: { eye } },
    }),
  }, solid ? PICTURE_ONLY : {});
  listenToFront(id);
}

const heard = new Set();

function listenToFront(id) {
  if (heard.has(id)) return;
  heard.add(id);
  // Plotly is still handling the event, and must finish before the plot is drawn again.
  byId(id).on("plotly_click", ({ points: [{ customdata: row }] }) => {
    if (row !== undefined && row !== state.selected) setTimeout(() => select(row));
  });
  byId(id).on("plotly_selected", (event) => {
    if (!event?.range) return;
    const { x, y } = frontColumns();
    const ordered = (ends) => [Math.min(...ends), Math.max(...ends)];
    limitBetween(x, ...ordered(event.range.x));
    limitBetween(y, ...ordered(event.range.y));
    forgetErrors(axes.filter(({ column }) => column === x || column === y));
    setTimeout(async () => {
      await Plotly.update("front", { selectedpoints: null }, { selections: [] });
      applyLimits();
    });
  });
}
