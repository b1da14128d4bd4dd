// Parallel coordinates. Plotly's own need WebGL, which remote desktops often lack, so these are
// its plain lines under axes made of HTML.

const MOST_AXES = 60, MOST_LINES = 500, MOST_LABELS = 12, AXIS_WIDTH = 92, PADDING = 0.04;
let axes = [];

function heightOf(column, value) {
  if (!Number.isFinite(value)) return value > 0 ? 1 : 0;
  const span = column.most - column.least;
  return span ? PADDING + ((1 - 2 * PADDING) * (value - column.least)) / span : 0.5;
}

function valueAt(column, height) {
  if (height === 0 || height === 1) return height ? Infinity : -Infinity;
  const share = (height - PADDING) / (1 - 2 * PADDING);
  return column.least + share * (column.most - column.least);
}

function startFilter() {
  axes = [];
  byId("axes").replaceChildren();
  addAxes(state.columns.slice(0, MOST_AXES));
}

const withoutAxis = (columns) => columns.filter((column) => !axes.some((axis) => axis.column === column));

function addAxes(columns) {
  const added = withoutAxis(columns).map(makeAxis);
  if (!added.length) return;
  axes.push(...added);
  byId("axes").append(...added.map((axis) => axis.node));
  byId("parallel").style.minWidth = `${axes.length * AXIS_WIDTH}px`;
  const rest = withoutAxis(state.columns);
  fillSelect("add-axis", ["choose a column", ...rest.map(heading)], 0);
  byId("more-axes").hidden = !rest.length;
  byId("axes-note").textContent = `${axes.length} of ${counted(state.columns.length)} columns have one.`;
  Plotly.purge("lines");
}

function addChosenAxis() {
  const column = withoutAxis(state.columns)[byId("add-axis").selectedIndex - 1];
  if (!column) return;
  addAxes([column]);
  drawLines();
  axes.at(-1).node.scrollIntoView({ block: "nearest" });
}

function makeAxis(column) {
  const brush = element("div", { className: "brush" });
  const track = element("div", { className: "track" }, brush);
  if (column.labels?.length <= MOST_LABELS) {
    column.labels.forEach((label, value) => {
      const bottom = `${100 * heightOf(column, value)}%`;
      track.append(element("span", { style: `bottom: ${bottom}` }, label));
    });
  }
  const fields = column.labels ? [] : [0, 1].map((end) => limitField(column, end));
  const list = column.labels && labelList(column);
  const className = column.objective ? "name objective" : "name";
  const name = element("div", { className, title: column.name }, heading(column));
  listenToDrags(track, column);
  const above = fields[1] ?? element("div", { className: "gap" });
  const node = element("div", { className: "axis" }, name, above, track, fields[0] ?? list);
  return { column, brush, fields, boxes: [...node.querySelectorAll(".labels input")], node };
}

function labelList(column) {
  const boxes = column.labels.map(() => element("input", { type: "checkbox", autocomplete: "off" }));
  const lines = column.labels.map((label, at) =>
    element("label", { title: label }, boxes[at], label || "(none)"));
  const list = element("div", { className: "labels", role: "group", ariaLabel: column.name }, ...lines);
  list.addEventListener("change", () => {
    limitTo(column, range(boxes.length).filter((at) => boxes[at].checked));
    applyLimits();
  });
  return list;
}

function limitField(column, end) {
  const field = element("input", {
    type: "text", inputMode: "decimal", autocomplete: "off",
    placeholder: rounded(end ? column.most : column.least, column.digits),
    ariaLabel: `${end ? "most" : "least"} ${column.name}`,
  });
  field.addEventListener("change", () => {
    const text = field.value.trim(), open = end ? Infinity : -Infinity;
    const value = text ? typedNumber(text) : open;
    field.ariaInvalid = String(Number.isNaN(value));
    const ends = [...(state.limits.get(column) ?? [-Infinity, Infinity])];
    ends[end] = Number.isNaN(value) ? open : value;
    limitBetween(column, ...ends);
    applyLimits();
  });
  return field;
}

function listenToDrags(track, column) {
  const height = (event) => {
    const box = track.getBoundingClientRect();
    return Math.min(1, Math.max(0, (box.bottom - event.clientY) / box.height));
  };
  let start = null;
  const follow = (event) => {
    const ends = [start, height(event)].sort((a, b) => a - b);
    if (ends[1] - ends[0] < 0.01) state.limits.delete(column);
    else limitBetween(column, ...ends.map((end) => valueAt(column, end)));
    forgetErrors(axes.filter((axis) => axis.column === column));
  };
  track.addEventListener("pointerdown", (event) => {
    start = height(event);
    track.setPointerCapture(event.pointerId);
  });
  track.addEventListener("pointermove", (event) => {
    if (start === null) return;
    follow(event);
    showLimits();
  });
  track.addEventListener("pointerup", (event) => {
    if (start === null) return;
    follow(event);
    start = null;
    applyLimits();
  });
}

function forgetErrors(some) {
  for (const field of some.flatMap((axis) => axis.fields)) field.ariaInvalid = "false";
}

// The ends of the brush. Labels have one only while they are neighbours.
function brushed(column, limit) {
  if (!limit || !column.labels) return limit;
  const places = [...limit], first = places[0], last = places.at(-1);
  return last - first < places.length ? [first - 0.3, last + 0.3] : undefined;
}

// Text that was refused stays in its field, with its error, until it is mended or cleared.
function showLimits() {
  addAxes([...state.limits.keys()]);
  const errors = [];
  for (const { column, brush, fields, boxes } of axes) {
    const limit = state.limits.get(column), ends = brushed(column, limit);
    brush.hidden = !ends;
    if (ends) {
      const [low, high] = ends.map((v) => Math.min(1, Math.max(0, heightOf(column, v))));
      Object.assign(brush.style, { bottom: `${100 * low}%`, top: `${100 * (1 - high)}%` });
    }
    boxes.forEach((box, at) => { box.checked = Boolean(limit?.has(at)); });
    fields.forEach((field, end) => {
      const open = end ? Infinity : -Infinity, value = limit?.[end] ?? open;
      if (field.ariaInvalid === "true") {
        errors.push(`The limit “${shortened(field.value)}” on ${shortened(column.name)} is not applied. Type a number such as 1500 or 1.5.`);
      } else if (!field.value.trim() || typedNumber(field.value.trim()) !== value) {
        field.value = value === open ? "" : rounded(value, column.digits);
      }
    });
    if (ends?.[0] > ends?.[1]) errors.push(`The lower limit on ${shortened(column.name)} is above the upper one.`);
  }
  byId("limit-error").hidden = !errors.length;
  byId("limit-error").textContent = errors.join(" ");
  byId("reset").disabled = !state.limits.size && !errors.length;
}

function drawLines() {
  const dash = state.task.feasible ? "solid" : "dash";
  const lines = (rows, color, width) => {
    const step = Math.ceil(rows.length / MOST_LINES), x = [], y = [];
    for (const row of rows.filter((_, i) => i % step === 0)) {
      axes.forEach(({ column }, place) => {
        x.push(place);
        y.push(column.values[row] === null ? null : heightOf(column, column.values[row]));
      });
      x.push(null);
      y.push(null);
    }
    return { x, y, type: "scatter", mode: "lines", line: { color, width, dash } };
  };
  const traces = [
    lines(droppedRows(), "#e4e4e4", 1),
    lines(state.kept, `${rowColour()}99`, 1),
    lines(state.selected === null ? [] : [state.selected], ORANGE, 3),
  ];
  plot("lines", traces, {
    margin: { l: 0, r: 0, t: 0, b: 0 },
    xaxis: { visible: false, range: [-0.5, axes.length - 0.5] },
    yaxis: { visible: false, range: [0, 1] },
  }, { staticPlot: true });
}
