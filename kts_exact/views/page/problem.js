// The recorded runs, and the polynomials as they look on any part of the box.
// A place in the box is an integer from 0 to ONE along each side.

const record = JSON.parse(document.getElementById("record").textContent);
const ONE = 1n << BigInt(record.bits);
const PLANE = record.variables.length === 2;
const WHOLE = [[0n, ONE], [0n, ONE]];

/** A box of the record. With one unknown, it is given a full second side. */
const readBox = (sides) => WHOLE.map((whole, axis) => (sides[axis] ? integers(sides[axis]) : whole));

const polynomials = record.polynomials.map(({ grid, unit }) => ({
  grid: integers(grid),
  unit: integers(unit),
}));
const curves = record.curves.map(integers);
const degreesOf = (grid) => [grid.length - 1, grid[0].length - 1];

const runs = record.runs.map((run) => {
  const placed = (item) => ({ ...item, box: readBox(item.box) });
  const patches = run.patches.map((patch) => ({
    ...patch,
    box: readBox(patch.sides.map((side) => record.sides[side].ends)),
  }));
  return {
    ...run,
    patches,
    safe: run.safe.map(placed),
    roots: run.roots.map(placed),
    regions: run.regions.map(placed),
    matrices: integers(run.matrices),
    divisor: BigInt(run.divisor),
  };
});

const within = (outer, inner) => outer.every(([a, b], i) => a <= inner[i][0] && inner[i][1] <= b);

/** The ruler of an unknown, from one place in the box to another. */
function unknownRuler(axis, [from, to], most) {
  const [low, high, bottom] = integers(record.box[axis]);
  const value = (place) => low * ONE + (high - low) * place;
  return ruler(record.variables[axis], value(from), value(to), bottom * ONE, most);
}

/** Powers of variables that run over [−1, 1] on the box; `scale` times the true coefficients. */
function restricted(grid, box) {
  let scale = 1n;
  const [left, right] = degreesOf(grid).map((degree, axis) => {
    const [low, high] = box[axis];
    const ends = (low + high) | (high - low) | (2n * ONE);
    const common = ends & -ends;
    const one = (2n * ONE) / common;
    scale *= one ** BigInt(degree);
    return substitution((low + high) / common, (high - low) / common, one, degree);
  });
  return { grid: transform(left, grid, right), scale };
}

const latticeTables = new Map();

/** Values on a lattice of so many cells a side over [−1, 1]², and the factor that they carry. */
function latticeValues(grid, cells) {
  const degrees = degreesOf(grid);
  const [left, right] = degrees.map((degree, axis) => {
    if (axis && !PLANE) return [[1n]];
    const key = `${cells} ${degree}`;
    if (!latticeTables.has(key)) {
      const places = Array.from({ length: cells + 1 }, (_, k) => BigInt(2 * k - cells));
      latticeTables.set(key, powerTable(places, BigInt(cells), degree));
    }
    return latticeTables.get(key);
  });
  const scale = BigInt(cells) ** BigInt(degrees[0] + degrees[1]);
  return { values: transform(left, grid, right), scale };
}

/**
 * The image of a patch and its polygon in every basis, as integer points. Coordinate i of a point,
 * times units[i][0]/units[i][1], is the value of polynomial i. With one unknown, y is 0 throughout.
 */
function patchShapes(box, cells) {
  const local = polynomials.map(({ grid }) => restricted(grid, box));
  const sampled = local.map(({ grid }) => latticeValues(grid, cells));
  const common = runs.reduce((product, run) => product * run.divisor, sampled[0].scale);
  const points = ([first, second], divisor) => {
    const factor = common / divisor;
    return first.map((row, i) => row.map((x, j) => [x * factor, PLANE ? second[i][j] * factor : 0n]));
  };
  const polygons = runs.map(({ matrices: [left, right], divisor, isHull }) => {
    const coefficients = points(local.map(({ grid }) => transform(left, grid, right)), divisor);
    return (isHull ? hull : zonotope)(coefficients.flat());
  });
  return {
    polygons,
    mesh: points(sampled.map(({ values }) => values), sampled[0].scale),
    units: polynomials.map(({ unit }, i) => [unit[0], unit[1] * local[i].scale * common]),
  };
}
