// Keeps the parts of the page in step with the task, the limits and the selected row.

const limitsOfTask = DATA.tasks.map(() => new Map());

function measure(column) {
  column.values = column.values.map((value) => (value === null ? null : Number(value)));
  const known = column.values.filter(Number.isFinite);
  column.least = known.reduce((a, b) => Math.min(a, b), known[0] ?? 0);
  column.most = known.reduce((a, b) => Math.max(a, b), known[0] ?? 0);
}

// Objectives come first and an array's entries last, so that a long array hides no other column.
const precedence = (column) => (column.objective ? 0 : /\[[\d, ]+\]$/.test(column.name) ? 2 : 1);

function showTask(index) {
  const task = DATA.tasks[index];
  const columns = [...task.columns].sort((a, b) => precedence(a) - precedence(b));
  Object.assign(state, { index, task, columns, selected: task.knee, limits: limitsOfTask[index] });
  columns.forEach(measure);
  order = null;
  byId("task").selectedIndex = index;
  for (const line of document.querySelectorAll("#tasks tbody tr, #help tbody tr")) {
    line.classList.toggle("current", line.sectionRowIndex === index && NAMES.length > 1);
  }
  byId("warning").hidden = !task.warnings.length || NAMES.length === 1;
  byId("warning").textContent = task.warnings.join(" ");
  byId("solutions").classList.toggle("infeasible", !task.feasible);
  byId("solutions").hidden = !task.rows;
  if (task.rows) startFront();
  startFilter();
  applyLimits();
  startProgress();
  drawQuality();
}

function applyLimits() {
  const limits = [...state.limits], { rows, feasible } = state.task;
  state.kept = range(rows).filter((row) => limits.every(([column, limit]) => within(column, limit, row)));
  if (!state.kept.includes(state.selected)) state.selected = null;
  const share = `${counted(state.kept.length)} of ${counted(rows)}`;
  byId("count").textContent = feasible ? `${share} solutions`
    : `0 solutions${rows ? `; ${share} infeasible rows` : ""}`;
  byId("download").disabled = !state.kept.length;
  showLimits();
  if (!rows) return;
  drawFront();
  drawLines();
  drawTable();
}

function select(row) {
  state.selected = row;
  drawFront();
  drawLines();
  drawSelected();
}

document.querySelector("main").hidden = false;
fillSelect("task", NAMES, 0);
byId("task").addEventListener("change", (event) => showTask(event.target.selectedIndex));
for (const line of document.querySelectorAll("#tasks tbody tr")) {
  line.addEventListener("click", () => showTask(line.sectionRowIndex));
}
for (const id of ["across", "up", "colour", "solid"]) byId(id).addEventListener("change", drawFront);
byId("measure").addEventListener("change", drawProgress);
byId("add-axis").addEventListener("change", addChosenAxis);
// A page that Back brings from memory may hold text that was typed and never applied.
addEventListener("pageshow", showLimits);
byId("download").addEventListener("click", download);
byId("reset").addEventListener("click", () => {
  state.limits.clear();
  forgetErrors(axes);
  state.selected ??= state.task.knee;
  applyLimits();
});
drawHelp();
showTask(0);
