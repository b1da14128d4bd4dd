// The table of the rows within the limits, the selected row, and the download.

const MOST_TABLE_ROWS = 200, MOST_TABLE_COLUMNS = 100, MOST_SELECTED_COLUMNS = 2000;
let order = null;

function sortedRows() {
  if (!order) return state.kept;
  const { column: { values }, sign } = order;
  const missing = (row) => Number(values[row] === null);
  return [...state.kept].sort((a, b) => missing(a) - missing(b) || sign * (values[a] - values[b]));
}

function sortBy(column) {
  order = { column, sign: order?.column === column ? -order.sign : 1 };
  drawTable();
  byId("rows").querySelector("[aria-sort] button").focus({ preventScroll: true });
}

function drawTable() {
  const columns = state.columns.slice(0, MOST_TABLE_COLUMNS);
  const rows = sortedRows().slice(0, MOST_TABLE_ROWS);
  const headings = columns.map((column) => {
    const button = element("button", { type: "button", title: column.name }, shortened(heading(column)));
    button.addEventListener("click", () => sortBy(column));
    const cell = element("th", {}, button);
    if (order?.column === column) cell.ariaSort = order.sign > 0 ? "ascending" : "descending";
    return cell;
  });
  const body = rows.map((row) => {
    const line = tableRow([String(row), ...columns.map((column) => shortened(shown(column, row)))]);
    line.dataset.row = row;
    line.tabIndex = 0;
    line.addEventListener("click", () => select(row));
    line.addEventListener("keydown", (event) => event.key === "Enter" && select(row));
    return line;
  });
  byId("rows").replaceChildren(
    element("thead", {}, element("tr", {}, element("th", {}, "row"), ...headings)),
    element("tbody", {}, ...body),
  );
  const cut = rows.length < state.kept.length || columns.length < state.columns.length;
  byId("rows-note").textContent = cut
    ? `The first ${rows.length} rows and ${columns.length} columns are shown. The download has all.` : "";
  drawSelected();
}

function drawSelected() {
  const row = state.selected;
  for (const line of byId("rows").tBodies[0].rows) {
    line.classList.toggle("current", line.dataset.row === String(row));
  }
  const knee = row === state.task.knee ? ", the knee of the whole front" : "";
  const remark = state.task.feasible ? knee : ", which is infeasible";
  byId("selected-title").textContent = row === null ? "No row is selected" : `Row ${row}${remark}`;
  const columns = row === null ? [] : state.columns.slice(0, MOST_SELECTED_COLUMNS);
  byId("selected").replaceChildren(...columns.map((column) =>
    Object.assign(tableRow([heading(column), shown(column, row)]), {
      className: column.objective ? "objective" : "",
    })));
}

// As the command's own CSV files: every digit, and no text that a spreadsheet takes for a formula.
function csvText(text) {
  const lines = text.replace(/\r\n?/g, "\n");
  const guarded = /^ *[=+\-@\t\n']/.test(lines) ? `'${lines}` : lines;
  return /[",\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

function download() {
  const { columns, name } = state.task;
  const cell = ({ labels, numerals, values }, row) => {
    const value = values[row];
    if (!labels) return inFull(value ?? "");
    return value < numerals ? labels[value] : csvText(labels[value]);
  };
  const lines = [
    columns.map((column) => csvText(column.name)),
    ...sortedRows().map((row) => columns.map((column) => cell(column, row))),
  ];
  const text = lines.map((cells) => `${cells.join(",")}\n`).join("");
  const mark = /[^\0-\x7f]/.test(text) ? "\ufeff" : "";
  const href = URL.createObjectURL(new Blob([mark, text], { type: "text/csv" }));
  const stem = name.replace(/[^\p{L}\p{N}_]+/gu, "-").slice(0, 60).replace(/^-|-$/g, "") || "task";
  element("a", { href, download: `${stem}-chosen.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
