// The port's local time, whatever zone the browser is in. Moments are Unix milliseconds.
export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const clocks = new Map();
const twoDigits = (number) => String(number).padStart(2, "0");

export function duration(ms) {
  const minutes = Math.round(ms / MINUTE);
  const [hours, rest] = [Math.floor(minutes / 60), minutes % 60];
  return [hours && `${hours} h`, (rest || !hours) && `${rest} min`].filter(Boolean).join(" ");
}

export function clockFor(zone) {
  if (!clocks.has(zone)) clocks.set(zone, makeClock(zone));
  return clocks.get(zone);
}

function makeClock(zone) {
  const format = new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName: "longOffset" });
  const offsets = new Map();

  // Clocks change on the quarter hour, and asking the browser is slow.
  function offset(moment) {
    const quarter = Math.floor(moment / (15 * MINUTE));
    if (!offsets.has(quarter)) {
      const [, sign, hours, minutes] = /GMT([+\-−])(\d+):(\d+)/.exec(format.format(moment)) ?? ["", "+", 0, 0];
      offsets.set(quarter, (sign === "+" ? 1 : -1) * (hours * HOUR + minutes * MINUTE));
    }
    return offsets.get(quarter);
  }

  const wall = (moment) => new Date(moment + offset(moment));
  const time = (moment) => {
    const shown = wall(moment);
    return `${twoDigits(shown.getUTCHours())}:${twoDigits(shown.getUTCMinutes())}`;
  };
  const weekday = (moment) => WEEKDAYS[wall(moment).getUTCDay()];
  const date = (moment) => `${weekday(moment)} ${wall(moment).getUTCDate()} ${MONTHS[wall(moment).getUTCMonth()]}`;
  return {
    zone,
    wall,
    time,
    date,
    short: (moment) => `${weekday(moment)} ${time(moment)}`,
    full: (moment) => `${date(moment)} ${time(moment)}`,
    input: (moment) => wall(moment).toISOString().slice(0, 16),
    offsetName: (moment) =>
      `UTC${offset(moment) < 0 ? "−" : "+"}${new Date(Math.abs(offset(moment))).toISOString().slice(11, 16)}`,
    // The moments at which the port's clocks show a time: none in a skipped hour, and two in a repeated one.
    moments: (shown) =>
      [...new Set([shown - offset(shown - DAY), shown - offset(shown + DAY)])].filter((at) => +wall(at) === shown),
  };
}
