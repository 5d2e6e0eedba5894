// Drawing that both pictures share.

const palette = record.palette;

/** A cleared canvas at the screen's resolution, with room left for two rulers. */
function prepare(canvas) {
  const { width, height } = canvas.getBoundingClientRect();
  const density = window.devicePixelRatio || 1;
  canvas.width = Math.round(width * density);
  canvas.height = Math.round(height * density);
  const pen = canvas.getContext("2d");
  pen.scale(density, density);
  const { fontSize, fontFamily } = getComputedStyle(canvas);
  const em = parseFloat(fontSize);
  pen.font = `${0.8 * em}px ${fontFamily}`;
  pen.lineJoin = "round";
  const [left, top] = [3.7 * em, 0.6 * em];
  const area = { left, top, width: width - left - 0.9 * em, height: height - top - 2.5 * em };
  const pixel = ([x, y]) => [area.left + x * area.width, area.top + (1 - y) * area.height];
  return { pen, em, area, pixel };
}

function clipped({ pen, area }, draw) {
  pen.save();
  pen.beginPath();
  pen.rect(area.left, area.top, area.width, area.height);
  pen.clip();
  draw();
  pen.restore();
}

/** Take up a stroke of the palette; the width is in sixteenths of the text size. */
function useStroke({ pen, em }, { colour, dashes = [] }, width) {
  pen.strokeStyle = colour;
  pen.lineWidth = (width * em) / 16;
  pen.setLineDash(dashes.map((length) => length * pen.lineWidth));
}

/** Start a path of polylines whose points are shares of the picture's width and height. */
function trace({ pen, pixel }, lines, closed = false) {
  pen.beginPath();
  for (const line of lines) {
    line.forEach((point, i) => (i ? pen.lineTo(...pixel(point)) : pen.moveTo(...pixel(point))));
    if (closed) pen.closePath();
  }
}

function haloText({ pen, em }, text, x, y, colour = palette.ink) {
  pen.setLineDash([]);
  Object.assign(pen, { strokeStyle: "white", lineWidth: em / 4, fillStyle: colour });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

function drawRulers(sheet, across, up) {
  const { pen, em, area, pixel } = sheet;
  useStroke(sheet, { colour: palette.grid }, 1);
  pen.strokeRect(area.left, area.top, area.width, area.height);
  Object.assign(pen, { fillStyle: palette.muted, textAlign: "center", textBaseline: "middle" });
  const bottom = area.top + area.height;
  for (const { share, label } of across.ticks) {
    const [x] = pixel([share, 0]);
    pen.fillRect(x - 0.5, bottom, 1, em / 4);
    pen.fillText(label, x, bottom + 0.85 * em);
  }
  pen.textAlign = "right";
  for (const { share, label } of up.ticks) {
    const [, y] = pixel([0, share]);
    pen.fillRect(area.left - em / 4, y - 0.5, em / 4, 1);
    pen.fillText(label, area.left - 0.4 * em, y, 2.3 * em);
  }
  Object.assign(pen, { fillStyle: palette.ink, textAlign: "center" });
  pen.fillText(across.title, area.left + area.width / 2, bottom + 1.95 * em, area.width);
  pen.save();
  pen.translate(area.left - 3.15 * em, area.top + area.height / 2);
  if (up.title.length > 2) pen.rotate(-Math.PI / 2);
  pen.fillText(up.title, 0, 0, area.height);
  pen.restore();
}

/** A fill of dots or of diagonal lines, so that an outcome is not told by its colour alone. */
function texture(pen, ground, colour, mark) {
  const tile = Object.assign(document.createElement("canvas"), { width: 8, height: 8 });
  const small = tile.getContext("2d");
  small.fillStyle = ground;
  small.fillRect(0, 0, 8, 8);
  small.fillStyle = colour;
  if (mark === "dots") small.fillRect(3, 3, 2, 2);
  else for (let k = 0; k < 8; k++) small.fillRect(k, mark === "rising" ? 7 - k : k, 1.4, 1);
  return pen.createPattern(tile, "repeat");
}

/** Integers are multiplied by this before they are drawn, so that a margin is a whole number. */
const ROOM = 10n;

function paddedRange(values) {
  const [low, high] = [least(values), greatest(values)];
  const margin = (high - low) / ROOM || ROOM;
  return [low - margin, high + margin];
}
