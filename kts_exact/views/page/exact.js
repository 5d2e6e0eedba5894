// Exact arithmetic on BigInt. Floats appear only when a value becomes a pixel, so the pictures
// stay right at any zoom and for numbers of any size.

const bitLength = (n) => (n < 0n ? -n : n).toString(16).length * 4;
const sign = (n) => (n > 0n) - (n < 0n);
const least = (values) => values.reduce((a, b) => (b < a ? b : a));
const greatest = (values) => values.reduce((a, b) => (b > a ? b : a));
const dot = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0n);
const cross = (a, b) => a[0] * b[1] - a[1] * b[0];
const minus = (a, b) => a.map((x, i) => x - b[i]);
const transpose = (rows) => rows[0].map((_, j) => rows.map((row) => row[j]));
const integers = (nested) => (Array.isArray(nested) ? nested.map(integers) : BigInt(nested));
const floorDivide = (a, b) => a / b - (a % b < 0n ? 1n : 0n);
const times = (n, factor) => (n * BigInt(Math.round(factor * 2 ** 40))) >> 40n;

/** A function that divides by `bottom` and gives a float, though neither number need fit one. */
function divider(bottom) {
  const shift = BigInt(Math.max(0, bitLength(bottom) - 512));
  const small = Number(bottom >> shift);
  return (top) => Number(top >> shift) / small;
}

/** left · grid · rightᵀ: one linear map along each unknown. */
function transform(left, grid, right) {
  const columns = transpose(grid);
  return left.map((weights) => {
    const row = columns.map((column) => dot(weights, column));
    return right.map((other) => dot(other, row));
  });
}

/** For each place t, the powers of t/one up to the degree, all times one^degree. */
function powerTable(places, one, degree) {
  const scales = Array.from({ length: degree + 1 }, (_, k) => one ** BigInt(degree - k));
  return places.map((t) => scales.map((scale, k) => scale * t ** BigInt(k)));
}

/** The matrix that takes p(x) to one^degree · p((middle + half·t)/one), in powers of t. */
function substitution(middle, half, one, degree) {
  let power = Array.from({ length: degree + 1 }, (_, k) => (k ? 0n : 1n));
  const columns = [];
  for (let k = 0; k <= degree; k++) {
    const scale = one ** BigInt(degree - k);
    columns.push(power.map((c) => c * scale));
    power = power.map((c, i, old) => c * middle + (i ? old[i - 1] * half : 0n));
  }
  return transpose(columns);
}

/** The vertices of the convex hull of points, anticlockwise. */
function hull(points) {
  const sorted = [...points].sort((a, b) => sign(a[0] - b[0]) || sign(a[1] - b[1]));
  if (minus(sorted[0], sorted.at(-1)).every((x) => x === 0n)) return [sorted[0]];
  return [sorted, [...sorted].reverse()].flatMap((sweep) => {
    const chain = [];
    const bendsLeft = (point) =>
      cross(minus(chain.at(-1), chain.at(-2)), minus(point, chain.at(-2))) > 0n;
    for (const point of sweep) {
      while (chain.length > 1 && !bendsLeft(point)) chain.pop();
      chain.push(point);
    }
    return chain.slice(0, -1);
  });
}

/** The vertices of the set of centre + Σ s·generator with every |s| ≤ 1. */
function zonotope([centre, ...generators]) {
  const steps = generators
    .filter(([x, y]) => x || y)
    .map(([x, y]) => ((x || y) > 0n ? [x, y] : [-x, -y]))
    .sort((a, b) => sign(cross(b, a)));
  const corners = [steps.reduce(minus, centre)];
  for (const factor of [-2n, 2n]) {
    for (const [x, y] of steps) corners.push(minus(corners.at(-1), [factor * x, factor * y]));
  }
  return hull(corners);
}

function holdsOrigin(corners) {
  const straddles = (values) => least(values) <= 0n && greatest(values) >= 0n;
  const leftOfEdge = (corner, i) => cross(corner, corners[(i + 1) % corners.length]) >= 0n;
  return transpose(corners).every(straddles) && corners.every(leftOfEdge);
}

/** The e with 10^e ≤ |top|/bottom < 10^(e+1). */
function decimalExponent(top, bottom) {
  const size = top < 0n ? -top : top;
  let exponent = Math.ceil((bitLength(size) - bitLength(bottom) + 4) * Math.log10(2));
  while (inUnits(size, bottom, exponent) === 0n) exponent--;
  return exponent;
}

/** ⌊top/bottom/10^exponent⌋. */
function inUnits(top, bottom, exponent) {
  const power = 10n ** BigInt(Math.abs(exponent));
  return exponent < 0 ? floorDivide(top * power, bottom) : floorDivide(top, bottom * power);
}

/** n·10^exponent as text. */
function decimal(n, exponent) {
  if (n === 0n) return "0";
  if (n < 0n) return "−" + decimal(-n, exponent);
  if (n % 10n === 0n) return decimal(n / 10n, exponent + 1);
  const figures = String(n);
  if (exponent > 6 || exponent + figures.length < -6) {
    return `${decimal(n, 1 - figures.length)}e${exponent + figures.length - 1}`;
  }
  if (exponent >= 0) return figures + "0".repeat(exponent);
  const padded = figures.padStart(1 - exponent, "0");
  return `${padded.slice(0, exponent)}.${padded.slice(exponent)}`;
}

/** Ticks for an axis from low/bottom to high/bottom, and a title that says how to read them. */
function ruler(name, low, high, bottom, most) {
  const FINE = 6;
  const exponent = decimalExponent(high - low, bottom);
  const [start, end] = [low, high].map((value) => inUnits(value, bottom, exponent - FINE));
  const decade = 10n ** BigInt(FINE + 1);
  const shifted = greatest([-start, end]) >= 100n * decade;
  const offset = shifted ? floorDivide((start + end + decade) / 2n, decade) * decade : 0n;
  const magnified = shifted || exponent < -2 || exponent > 3;
  const step = [1n, 2n, 5n, 10n, 20n, 50n]
    .map((n) => (n * decade) / 100n)
    .find((n) => (end - start) / n < BigInt(Math.max(most, 3)));
  const ticks = [];
  for (let at = -floorDivide(-start, step) * step; at <= end; at += step) {
    const label = decimal(at - offset, (magnified ? 0 : exponent) - FINE);
    ticks.push({ share: Number(at - start) / Number(end - start), label });
  }
  const size = decimal(offset < 0n ? -offset : offset, exponent - FINE);
  const measured = offset ? `(${name} ${offset < 0n ? "+" : "−"} ${size})` : name;
  const raised = [...String(-exponent)].map((c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻").join("");
  return { ticks, title: magnified && exponent ? `${measured} × 10${raised}` : measured };
}
