// What a row of the field book takes from the row above it. Rows are objects, by the names of their columns.
export const HEIGHTS = { hi1_m: "from", ht1_m: "from", hi2_m: "to", ht2_m: "to" }; // each with the station where it stands

const TIME = /^(?:(.+?)[ T]+)?(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?$/;

// The texts that `row` leaves empty and takes from `above`, and the `date` of a time that has none.
export function carried(row, above) {
  const taken = {};
  if (!row.from) taken.from = above.from;
  if (!row.from && !row.to) taken.to = above.to;
  for (const [height, end] of Object.entries(HEIGHTS)) {
    if (!row[height] && (row[end] || taken[end]) === above[end]) taken[height] = above[height];
  }
  // A time before that of the row above could be on the same day or on the next, so it takes no date.
  const [time, earlier] = [timeOf(row.time), timeOf(above.time)];
  if (lacksDate(row) && earlier && time.seconds >= earlier.seconds) taken.date = earlier.date;
  return Object.fromEntries(Object.entries(taken).filter(([, text]) => text));
}

export function completed(row, { date, ...taken }) {
  return { ...row, ...taken, time: date ? `${date} ${row.time}` : row.time };
}

export function lacksDate(row) {
  return TIME.test(row.time) && !timeOf(row.time).date;
}

function timeOf(text) {
  const [isTime, date, hours, minutes, seconds = 0] = TIME.exec(text) ?? [];
  return isTime && { date, seconds: 3600 * hours + 60 * minutes + Number(seconds) };
}
