"use strict";
// What the parts of the page share. Users' text enters it only through `element` and `plain`.

const DATA = JSON.parse(document.getElementById("data").textContent);
const BLUE = "#0072B2", ORANGE = "#D55E00", PINK = "#CC79A7", GREY = "#c4c4c4";
const MOST_DRAWN = 2000;

// `limits` maps a column to its [least, most], or to the Set of its labels' positions to keep.
// `kept` lists the rows within all of them.
const state = { index: 0, task: null, columns: [], limits: new Map(), kept: [], selected: null };

const byId = (id) => document.getElementById(id);
const range = (count) => Array.from({ length: count }, (_, i) => i);
const counted = (number) => number.toLocaleString("en-US");

const rowColour = () => (state.task.feasible ? BLUE : PINK);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function tableRow(texts, tag = "td") {
  return element("tr", {}, ...texts.map((text) => element(tag, {}, text)));
}

function fillSelect(id, names, chosen) {
  byId(id).replaceChildren(...names.map((name) => element("option", {}, name)));
  byId(id).selectedIndex = chosen;
}

function shortened(text, length = 40) {
  const letters = [...text], half = Math.floor((length - 1) / 2);
  if (letters.length <= length) return text;
  return `${letters.slice(0, half).join("")}…${letters.slice(-half).join("")}`;
}

// Plotly reads some tags, links among them, in every label.
function plain(text, length) {
  return shortened(text, length).replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

const inFull = (value) => String(value).replace("Infinity", "inf");

function rounded(value, digits = 5) {
  if (!Number.isFinite(value) || Number.isSafeInteger(value)) return inFull(value);
  const near = Number(value.toPrecision(digits));
  return Math.abs(near) < 1e-3 || Math.abs(near) >= 1e7 ? near.toExponential() : String(near);
}

function shown(column, row) {
  const value = column.values[row];
  if (value === null) return "";
  return column.labels ? column.labels[value] : rounded(value, column.digits);
}

const heading = (column) => column.name + (column.maximize ? " (max)" : "");

function thinned(rows) {
  if (rows.length <= MOST_DRAWN) return rows;
  return range(MOST_DRAWN).map((i) => rows[Math.floor((i * rows.length) / MOST_DRAWN)]);
}

function droppedRows() {
  const kept = new Set(state.kept);
  return range(state.task.rows).filter((row) => !kept.has(row));
}

function plot(id, traces, layout, config = {}) {
  const common = {
    font: { family: "system-ui, sans-serif", size: 13 },
    margin: { l: 70, r: 20, t: 30, b: 50 },
    hovermode: "closest",
    hoverlabel: { bgcolor: "#fff", align: "left" },
    showlegend: false,
  };
  const tools = [["select2d", "zoom2d", "resetScale2d", "toImage"]];
  const usual = { displaylogo: false, responsive: true, modeBarButtons: tools };
  return Plotly.react(id, traces, { ...common, ...layout }, { ...usual, ...config });
}

const axisTitled = (text, more = {}) => ({
  title: { text }, automargin: true, zeroline: false, exponentformat: "e", minexponent: 5, ...more,
});
const PICTURE_ONLY = { modeBarButtons: [["toImage"]] };
