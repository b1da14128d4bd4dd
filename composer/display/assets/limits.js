// What a limit means, however it was set.

// NaN unless the text can be only one number: 1,5 can, and 1,500 could be either of two.
function typedNumber(text) {
  const signed = text.replaceAll("−", "-");
  if (/^[-+]?[1-9]\d{0,2},\d{3}$/.test(signed)) return NaN;
  return Number(signed.replace(",", ".").replace(/inf(inity)?|∞/i, "Infinity"));
}

// Keeps the values between two ends. Ends that are both open, or hold no label, free the column.
function limitBetween(column, least, most) {
  if (column.labels) limitTo(column, range(column.labels.length).filter((at) => least <= at && at <= most));
  else if (least === -Infinity && most === Infinity) state.limits.delete(column);
  else state.limits.set(column, [least, most]);
}

function limitTo(column, labels) {
  if (labels.length) state.limits.set(column, new Set(labels));
  else state.limits.delete(column);
}

function within(column, limit, row) {
  const value = column.values[row];
  if (column.labels) return limit.has(value);
  if (value === null) return false;
  // A value that is shown as the limit meets it, on whichever side its hidden digits lie.
  return (limit[0] <= value && value <= limit[1]) || limit.includes(Number(shown(column, row)));
}
