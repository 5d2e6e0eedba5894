// The zero curves, or the graph of one polynomial, through exact samples of the part in view.

const CURVE_CELLS = PLANE ? 128 : 512;

/** The lines along which sampled values change sign, in shares of the lattice. */
function zeroLines(values) {
  const cells = values.length - 1;
  const neighbours = new Map();
  const places = new Map();
  const crossing = ([i, j], [k, l]) => {
    const [a, b] = [values[i][j], values[k][l]];
    if (a > 0n === b > 0n) return [];
    const key = (i + k) * 4 * cells + j + l;
    const share = divider(a - b)(a);
    places.set(key, [(i + (k - i) * share) / cells, (j + (l - j) * share) / cells]);
    if (!neighbours.has(key)) neighbours.set(key, []);
    return [key];
  };
  const positive = values.map((row) => row.map((value) => value > 0n));
  for (let i = 0; i < cells; i++) {
    for (let j = 0; j < cells; j++) {
      const corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
      if (corners.every(([k, l]) => positive[k][l] === positive[i][j])) continue;
      const keys = corners.flatMap((corner, k) => crossing(corner, corners[(k + 1) % 4]));
      keys.forEach((key, k) => neighbours.get(key).push(keys[k ^ 1]));
    }
  }
  // Dashes need whole lines, not loose segments. Lines with an end are followed before loops.
  const starts = [...neighbours].sort((a, b) => a[1].length - b[1].length);
  return starts.map(([start]) => {
    const line = [];
    for (let key = start, next; key !== undefined; key = next) {
      line.push(places.get(key));
      next = neighbours.get(key).pop();
      if (next !== undefined) neighbours.get(next).splice(neighbours.get(next).indexOf(key), 1);
    }
    return line;
  });
}

function sketchCurves(view) {
  const lines = (grid) => zeroLines(latticeValues(restricted(grid, view).grid, CURVE_CELLS).values);
  return { view, curves: curves.map(lines) };
}

function sketchGraph(view) {
  const [{ grid, unit }] = polynomials;
  const local = restricted(grid, view);
  const { values, scale } = latticeValues(local.grid, CURVE_CELLS);
  const heights = values.map(([value]) => value * ROOM);
  const [[from, to]] = view;
  const places = heights.map((_, k) => from + ((to - from) * BigInt(k)) / BigInt(CURVE_CELLS));
  const inBox = heights.filter((_, k) => places[k] >= 0n && places[k] <= ONE);
  const [low, high] = paddedRange([0n, ...inBox]);
  const share = divider(high - low);
  return {
    view,
    curves: [[heights.map((height, k) => [k / CURVE_CELLS, Math.max(-9, Math.min(9, share(height - low)))])]],
    level: share(-low),
    ruler: ruler("f", low * unit[0], high * unit[0], unit[1] * local.scale * scale * ROOM, 6),
  };
}
