// Numbers and times as a planner reads them.

const NOTHING = "–";
const formats = new Map();

export function number(value, most = 0, least = 0) {
  if (value === null || value === undefined) return NOTHING;
  const key = `${most} ${least}`;
  if (!formats.has(key)) {
    const digits = { maximumFractionDigits: most, minimumFractionDigits: least, signDisplay: "negative" };
    formats.set(key, new Intl.NumberFormat("en-US", digits));
  }
  return formats.get(key).format(value).replace("-", "−");
}

const decimalsFor = (value) => (Math.abs(value) < 100 ? 1 : 0);
export const hours = (value) => number(value, decimalsFor(value));
export const lanes = (value) => number(value, 2);
export const ratio = (value) => number(value, 2, 2);
/** Rounded down, so that 0.996 never reads as breaking even. */
export const benefitCost = (value) => ratio(Math.floor(Number((value * 100).toFixed(6))) / 100);

// A bound is rounded away from the answer, so that the figure shown is still a bound.
const rounded = (round) => (value) => {
  if (value === null || value === undefined) return NOTHING;
  const scale = 10 ** decimalsFor(value);
  return hours(round(Number((value * scale).toPrecision(12))) / scale);
};
export const ceiling = rounded(Math.ceil);
export const floor = rounded(Math.floor);

export function signed(value, show = hours) {
  if (value === null || value === undefined) return NOTHING;
  return (value > 0 && show(value) !== show(0) ? "+" : "") + show(value);
}

export function percent(share) {
  return Number.isFinite(share) ? `${number(share * 100, Math.abs(share) < 0.1 ? 1 : 0)}%` : NOTHING;
}

/** A proved gap, rounded up. */
export const gap = (share) => `${number(Math.ceil(Math.max(0, share) * 1000 - 1e-6) / 10, 1)}%`;

export function money(dollars) {
  if (dollars === null || dollars === undefined) return NOTHING;
  if (dollars <= -0.5) return `−${money(-dollars)}`;
  if (dollars >= 1e9) return `$${number(dollars / 1e9, 3)}B`;
  return dollars >= 1e6 ? `$${number(dollars / 1e6, 1)}M` : `$${number(dollars)}`;
}

export const count = (amount, one, many = `${one}s`) => `${lanes(amount)} ${lanes(amount) === "1" ? one : many}`;

export function duration(seconds) {
  if (seconds < 1000) return `${number(seconds, seconds < 10 ? 1 : 0)} s`;
  return seconds < 7200 ? `${number(seconds / 60)} min` : `${number(seconds / 3600, 1)} h`;
}

export function moment(iso, timeZone) {
  if (!iso) return NOTHING;
  return new Date(iso).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short", timeZone });
}

/** Many links may bear one street's name, which is then said once. */
export function listed(every, most = 3) {
  const names = [...new Set(every)];
  const shown = names.slice(0, most).join(", ");
  return names.length > most ? `${shown} and ${number(names.length - most)} more` : shown;
}

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const sentence = (name) => name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");
