export const quantile = (values, q) => values.toSorted((a, b) => a - b)[Math.round((values.length - 1) * q)];

/** The median, and the range of the middle half. */
export const spread = (values, digits = 2) => {
  const at = (q) => quantile(values, q).toFixed(digits);
  return `${at(0.5)} (${at(0.25)}–${at(0.75)})`;
};

export function printTable(heading, rows) {
  console.log([heading, heading.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n'), '\n');
}
