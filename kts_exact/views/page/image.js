// The right picture: the image of one patch under f, its bounding polygons and the origin.

const MESH_CELLS = PLANE ? 32 : 128;
const MESH_STRIDE = 4;
const INTERVAL_SPACING = 0.035;

/**
 * Draw a patch as the run in `runs[chosen]` saw it, with the other polygons too if `overlay`.
 * `turned` lays the polygon along the picture; KTS's verdict is the same after any such map.
 */
function drawImage(canvas, shapes, patch, chosen, { overlay, turned }) {
  const sheet = prepare(canvas);
  const shown = [...runs.keys()].filter((i) => overlay && i !== chosen).concat(chosen);
  const own = shapes.polygons[chosen];
  const map = turned && PLANE ? alongPolygon(own) : [[1n, 0n], [0n, 1n]];
  const mapped = (point) => map.map((row) => dot(row, point) * ROOM);
  const corners = [[0n, 0n], ...shown.flatMap((i) => shapes.polygons[i])].map(mapped);
  const ranges = transpose(corners).map(paddedRange);
  const dividers = ranges.map(([low, high]) => divider(high - low));
  const place = (point) => mapped(point).map((value, i) => dividers[i](value - ranges[i][0]));
  const direction = patch.direction && integers([...patch.direction, 0]).slice(0, 2);
  // Halfway from the origin to the polygon, along the direction that the run recorded.
  const gap = direction && least(own.map((corner) => dot(direction, corner)));
  const line = (normal, twiceLevel) => lineAcross(normal, twiceLevel, map, ranges);
  const picture = { sheet, shapes, shown, chosen, place, line, direction, gap };
  clipped(sheet, () => (PLANE ? drawPolygons : drawIntervals)(picture));

  const valueRuler = (name, i, length) => {
    if (turned && PLANE) return { ticks: [], title: ["along the polygon", "across it"][i] };
    const [top, bottom] = shapes.units[i];
    const most = Math.floor(length / ((i ? 2 : 4) * sheet.em));
    return ruler(name, ranges[i][0] * top, ranges[i][1] * top, bottom * ROOM, Math.min(most, 7));
  };
  const { width, height } = sheet.area;
  if (PLANE) drawRulers(sheet, valueRuler("f₁", 0, width), valueRuler("f₂", 1, height));
  else drawRulers(sheet, unknownRuler(0, patch.box[0], 5), valueRuler("f", 0, 2 * height));
}

/** A linear map whose second coordinate is constant along the polygon's longest chord. */
function alongPolygon(corners) {
  const [wide, high] = transpose(corners).map((values) => greatest(values) - least(values) || 1n);
  const length = ([x, y]) => (x * high) ** 2n + (y * wide) ** 2n;
  const longest = (chords) => chords.reduce((a, b) => (length(b) > length(a) ? b : a));
  const far = minus(corners[0], longest(corners.map((corner) => minus(corners[0], corner))));
  const [x, y] = longest(corners.map((corner) => minus(corner, far)));
  return x || y ? [[x * high * high, y * wide * wide], [-y, x]] : [[1n, 0n], [0n, 1n]];
}

/** Two points, as shares of the picture, of the line 2·normal·y = twiceLevel. */
function lineAcross(normal, twiceLevel, [first, second], ranges) {
  const weights = [2n * cross(normal, second), 2n * cross(first, normal)];
  const level = twiceLevel * cross(first, second) * ROOM - dot(weights, transpose(ranges)[0]);
  const slopes = weights.map((weight, i) => weight * (ranges[i][1] - ranges[i][0]));
  const steep = slopes[0] ** 2n > slopes[1] ** 2n;
  const [solved, free] = steep ? slopes : slopes.reverse();
  return [0n, 1n].map((end) => {
    const point = [divider(solved)(level - free * end), Number(end)];
    return steep ? point : point.reverse();
  });
}

function drawPolygons({ sheet, shapes, shown, chosen, place, line, direction, gap }) {
  const { pen, em, pixel } = sheet;
  const outline = (i) => trace(sheet, [shapes.polygons[i].map(place)], true);
  outline(chosen);
  pen.fillStyle = runs[chosen].stroke.colour + "1c";
  pen.fill();
  useStroke(sheet, { colour: palette.grid }, 1);
  trace(sheet, [line([1n, 0n], 0n), line([0n, 1n], 0n)]);
  pen.stroke();
  const mesh = shapes.mesh.map((row) => row.map(place));
  useStroke(sheet, { colour: palette.image }, 1);
  trace(sheet, [mesh, transpose(mesh)].flatMap((rows) => rows.filter((_, k) => !(k % MESH_STRIDE))));
  pen.stroke();
  for (const i of shown) {
    useStroke(sheet, runs[i].stroke, i === chosen ? 3.2 : 2);
    outline(i);
    pen.stroke();
  }
  if (direction) drawSeparator(sheet, line(direction, gap));
  const [x, y] = pixel(place([0n, 0n]));
  useStroke(sheet, { colour: palette.ink }, 2);
  pen.beginPath();
  pen.arc(x, y, 0.3 * em, 0, 2 * Math.PI);
  pen.stroke();
  pen.fillStyle = palette.ink;
  pen.fillRect(x - 1, y - 1, 2, 2);
  const leftward = place([0n, 0n])[0] > 0.75;
  Object.assign(pen, { textAlign: leftward ? "right" : "left", textBaseline: "top" });
  haloText(sheet, "origin", x + (leftward ? -0.4 : 0.4) * em, y + 0.25 * em);
}

/** With one unknown the polygons are intervals, drawn as bands behind the graph. */
function drawIntervals({ sheet, shapes, shown, chosen, place, direction, gap }) {
  const { pen, em, pixel } = sheet;
  const height = (point) => place(point)[0];
  const level = (y) => [[0, y], [1, y]];
  for (const i of shown) {
    const [low, high] = [0, -1].map((end) => height(shapes.polygons[i].at(end)));
    if (i === chosen) {
      pen.fillStyle = runs[i].stroke.colour + "1c";
      trace(sheet, [[...level(low), ...level(high).reverse()]], true);
      pen.fill();
    }
    const bar = 1 - INTERVAL_SPACING * (i + 1);
    useStroke(sheet, runs[i].stroke, i === chosen ? 3.2 : 2);
    trace(sheet, [level(low), level(high), [[bar, low], [bar, high]]]);
    pen.stroke();
  }
  const zero = height([0n, 0n]);
  useStroke(sheet, { colour: palette.muted }, 1.2);
  trace(sheet, [level(zero)]);
  pen.stroke();
  useStroke(sheet, { colour: palette.ink }, 2.6);
  trace(sheet, [shapes.mesh.map(([point], k) => [k / MESH_CELLS, height(point)])]);
  pen.stroke();
  if (direction) drawSeparator(sheet, level((zero + height([gap / direction[0], 0n])) / 2));
  Object.assign(pen, { textAlign: "left", textBaseline: "bottom" });
  haloText(sheet, "f = 0", pixel([0, zero])[0] + 0.3 * em, pixel([0, zero])[1] - 0.1 * em);
}

function drawSeparator(sheet, ends) {
  useStroke(sheet, { colour: palette.ink, dashes: [6, 2, 1, 2] }, 2);
  trace(sheet, [ends]);
  sheet.pen.stroke();
}
