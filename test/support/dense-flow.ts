/** DC flows by Gaussian elimination on the whole matrix, with the `lost` lines taken out. Bus 0 is the reference. */
export function denseFlows(buses, lines, injection, lost = []) {
  const inService = lines.map((line, at) => (lost.includes(at) ? { ...line, susceptance: 0 } : line));
  const matrix = Array.from({ length: buses }, (_, bus) => [...new Array(buses).fill(0), injection[bus]]);
  for (const { from, to, susceptance } of inService) {
    matrix[from][from] += susceptance;
    matrix[to][to] += susceptance;
    matrix[from][to] -= susceptance;
    matrix[to][from] -= susceptance;
  }
  matrix[0] = [1, ...new Array(buses).fill(0)];
  for (let column = 0; column < buses; column++) {
    const best = matrix.reduce(
      (most, row, at) => (at > column && Math.abs(row[column]) > Math.abs(matrix[most][column]) ? at : most),
      column,
    );
    [matrix[column], matrix[best]] = [matrix[best], matrix[column]];
    const pivot = matrix[column];
    if (Math.abs(pivot[column]) < 1e-9) return undefined;
    matrix.forEach(
      (row, at) =>
        (matrix[at] = at === column ? row : row.map((value, k) => value - (row[column] / pivot[column]) * pivot[k])),
    );
  }
  const angles = matrix.map((row, bus) => row[buses] / row[bus]);
  return inService.map(({ from, to, susceptance }) => susceptance * (angles[from] - angles[to]));
}
