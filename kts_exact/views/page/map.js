// The left picture: the box, the zero curves and the patches, at any zoom.

const CURVE_DELAY_MS = 90;
const HOME_MARGIN = ONE / 32n;
const NARROWEST_VIEW = 1n << 12n;
const SMALLEST_FOLLOWED = 24n;
const MOST_NUMBERED_ROOTS = 20;
const DRAG_PIXELS = 5;

class BoxMap {
  /** `changed` is called when the picture needs drawing, and `picked` with a place clicked. */
  constructor(canvas, changed, picked) {
    Object.assign(this, { canvas, changed, picked, pointers: new Map() });
    this.home();
    canvas.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    canvas.addEventListener("pointerdown", (event) => this.press(event));
    canvas.addEventListener("pointermove", (event) => this.drag(event));
    canvas.addEventListener("pointerup", (event) => this.release(event));
    canvas.addEventListener("pointercancel", (event) => this.pointers.delete(event.pointerId));
  }

  get width() {
    return this.view[0][1] - this.view[0][0];
  }

  home() {
    this.look([-HOME_MARGIN, -HOME_MARGIN], ONE + 2n * HOME_MARGIN);
  }

  /** Show the square with this lower left corner, moved back if it strays from the box. */
  look(corner, wanted) {
    const widest = ONE + 2n * HOME_MARGIN;
    const width = least([greatest([wanted, NARROWEST_VIEW]), widest]);
    const view = corner.map((low, axis) => {
      const kept = greatest([-HOME_MARGIN, least([low, ONE + HOME_MARGIN - width])]);
      return axis && !PLANE ? WHOLE[1] : [kept, kept + width];
    });
    if (String(view) !== String(this.view)) this.view = view;
    // While the whole box shows, a finger scrolls the page instead of the picture.
    this.canvas.style.touchAction = width === widest ? "pan-y" : "none";
    this.changed();
  }

  /** Magnify, keeping still the place at these shares of the picture. */
  zoom(factor, shares = [0.5, 0.5]) {
    const width = greatest([times(this.width, 1 / factor), NARROWEST_VIEW]);
    this.look(this.placeAt(shares).map((place, i) => place - times(width, shares[i])), width);
  }

  /** Magnify about the middle of a box if that shows, else about the middle of the picture. */
  zoomAbout(factor, box) {
    const shares = box && this.shares(box.map(([low, high]) => (low + high) / 2n));
    this.zoom(factor, shares?.every((share) => share >= 0 && share <= 1) ? shares : undefined);
  }

  /** Move only if the patch is out of sight or too small to see. */
  follow(box) {
    const size = box[0][1] - box[0][0];
    if (within(this.view, box) && size * SMALLEST_FOLLOWED >= this.width) return;
    this.look(box.map(([low]) => low - 4n * size), 9n * size);
  }

  placeAt(shares) {
    return this.view.map(([low, high], i) => low + times(high - low, shares[i]));
  }

  shares(place) {
    return this.view.map(([low, high], i) => divider(high - low)(place[i] - low));
  }

  pointerShares({ clientX, clientY }) {
    const { left, top } = this.canvas.getBoundingClientRect();
    const { area } = this.sheet;
    return [(clientX - left - area.left) / area.width, 1 - (clientY - top - area.top) / area.height];
  }

  wheel(event) {
    if (event.deltaY > 0 && this.width > ONE + HOME_MARGIN) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    this.zoom(2 ** Math.max(-1, Math.min(1, -pixels / 200)), this.pointerShares(event));
  }

  press(event) {
    if (event.button) return;
    this.canvas.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, event);
    this.dragged = this.pointers.size > 1;
  }

  drag(event) {
    const before = this.pointers.get(event.pointerId);
    const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    if (!before || (!this.dragged && apart(before, event) < DRAG_PIXELS)) return;
    this.dragged = true;
    this.pointers.set(event.pointerId, event);
    const other = [...this.pointers.values()].find((pointer) => pointer !== event);
    if (other) {
      const factor = (apart(event, other) + 1) / (apart(before, other) + 1);
      this.zoom(factor, this.pointerShares(other));
    } else {
      const [from, to] = [before, event].map((pointer) => this.pointerShares(pointer));
      this.look(this.placeAt([from[0] - to[0], from[1] - to[1]]), this.width);
    }
  }

  release(event) {
    if (this.pointers.delete(event.pointerId) && !this.dragged) {
      this.picked(this.placeAt(this.pointerShares(event)));
    }
  }

  /** A box in pixels, cut off just outside the picture. */
  rectangle(box) {
    const near = (share) => Math.max(-0.05, Math.min(1.05, share));
    const [[left, right], [bottom, top]] = box.map((side, i) =>
      side.map((end) => near(this.dividers[i](end - this.view[i][0]))),
    );
    const [x, y] = this.sheet.pixel([left, top]);
    return [x, y, (right - left) * this.sheet.area.width, (top - bottom) * this.sheet.area.height];
  }

  /** As `rectangle`, but never too small to see. */
  visibleRectangle(box) {
    const [x, y, width, height] = this.rectangle(box);
    const [wide, high] = [width, height].map((size) => Math.max(size, 0.6 * this.sheet.em));
    return [x - (wide - width) / 2, y - (high - height) / 2, wide, high];
  }

  /** Draw a run as it stood after step `reached`; one step past the last patch is the result. */
  draw(run, reached, current) {
    const sheet = (this.sheet = prepare(this.canvas));
    const { pen, area, em } = sheet;
    if (PLANE) {
      const side = Math.min(area.width, area.height);
      area.left += (area.width - side) / 2;
      area.top += (area.height - side) / 2;
      area.width = area.height = side;
    }
    this.dividers = this.view.map(([low, high]) => divider(high - low));
    this.refreshSketch();
    const finished = reached === run.patches.length;
    clipped(sheet, () => {
      this.drawPatches(run, reached);
      if (finished) this.drawRegions(run);
      useStroke(sheet, { colour: palette.ink }, 1.5);
      pen.strokeRect(...this.rectangle(PLANE ? WHOLE : [WHOLE[0], [-ONE, 2n * ONE]]));
      useStroke(sheet, palette.safe, 2.2);
      for (const { box, step } of run.safe) {
        if (step <= reached) pen.strokeRect(...this.rectangle(box));
      }
      if (current) this.drawCurrent(current);
      this.drawSketch();
      this.drawRoots(run.roots, reached);
    });
    const most = (length) => Math.floor(length / (3.2 * em));
    const up = PLANE ? unknownRuler(1, this.view[1], most(area.height)) : this.sketch.ruler;
    drawRulers(sheet, unknownRuler(0, this.view[0], most(area.width)), up);
  }

  drawPatches(run, reached) {
    const { pen, em } = this.sheet;
    const open = texture(pen, palette.open, palette.unresolved, "rising");
    const fills = {
      excluded: palette.excluded,
      skipped: texture(pen, palette.skipped, palette.safe.colour, "dots"),
      accepted: palette.accepted,
      open,
    };
    const accepted = [];
    useStroke(this.sheet, { colour: palette.grid }, 0.8);
    run.patches.forEach((patch, index) => {
      if (patch.parent > reached) return;
      const rectangle = this.rectangle(patch.box);
      if (!rectangle[2] || !rectangle[3]) return;
      if (index <= reached && fills[patch.outcome]) {
        pen.fillStyle = fills[patch.outcome];
        pen.fillRect(...rectangle);
        if (patch.outcome === "accepted") accepted.push(rectangle);
      }
      if (rectangle[2] > em / 8) pen.strokeRect(...rectangle);
    });
    // An accepted patch is split too, so only its rim outlasts its parts.
    for (const [colour, width] of [[palette.acceptedEdge, 5], [palette.accepted, 3]]) {
      useStroke(this.sheet, { colour }, width);
      for (const rectangle of accepted) pen.strokeRect(...rectangle);
    }
  }

  drawRegions(run) {
    const { pen } = this.sheet;
    for (const { box, kind } of run.regions) {
      const rectangle = this.visibleRectangle(box);
      if (kind === "unresolved") {
        pen.fillStyle = texture(pen, "transparent", palette.unresolved, "falling");
        pen.fillRect(...rectangle);
      }
      useStroke(this.sheet, { colour: palette[kind], dashes: kind === "continuum" ? [1, 1] : [] }, 3);
      pen.strokeRect(...rectangle);
    }
  }

  drawCurrent(patch) {
    for (const [colour, width] of [["white", 6], [palette.ink, 3.2]]) {
      useStroke(this.sheet, { colour }, width);
      this.sheet.pen.strokeRect(...this.visibleRectangle(patch.box));
    }
  }

  /** Roots too close to tell apart at this zoom share one label, which lists them all. */
  drawRoots(roots, reached) {
    const { pen, em } = this.sheet;
    const labels = [];
    const inView = ({ box }) => within(this.view, box);
    const crowded = roots.filter(inView).length > MOST_NUMBERED_ROOTS;
    roots.forEach((root, i) => {
      if (root.step > reached) return;
      const [x, y] = this.drawRoot(root, crowded ? 0.65 : 1);
      const near = labels.find((label) => Math.hypot(label.x - x, label.y - y) < 0.6 * em);
      if (near) near.numbers.push(i + 1);
      else labels.push({ x, y, numbers: [i + 1] });
    });
    Object.assign(pen, { textAlign: "left", textBaseline: "bottom" });
    for (const { x, y, numbers } of labels) {
      if (crowded && numbers.length === 1) continue;
      const text = numbers.length > 3 ? `${numbers.length} roots` : numbers.join(", ");
      haloText(this.sheet, text, x + 0.4 * em, y - 0.3 * em);
    }
  }

  drawRoot(root, size) {
    const { pen, em, pixel } = this.sheet;
    const [x, y, width, height] = this.rectangle(root.box);
    const middle = [x + width / 2, PLANE ? y + height / 2 : pixel([0, this.sketch.level])[1]];
    if (Math.max(width, PLANE ? height : 0) > em) {
      // At this zoom a dot would claim more than is known: the root is somewhere in its box.
      useStroke(this.sheet, { colour: palette.ink }, 2);
      pen.strokeRect(x, y, width, height);
      return middle;
    }
    const [sides, radius] = root.simple ? [24, 0.36 * size * em] : [4, 0.52 * size * em];
    pen.beginPath();
    for (let k = 0; k <= sides; k++) {
      const angle = (2 * Math.PI * k) / sides;
      pen.lineTo(middle[0] + radius * Math.cos(angle), middle[1] + radius * Math.sin(angle));
    }
    useStroke(this.sheet, { colour: "white" }, 3);
    pen.stroke();
    pen.fillStyle = palette.ink;
    pen.fill();
    return middle;
  }

  /** Sampling is the slow part, so a moving view stretches the last sketch until it rests. */
  refreshSketch() {
    if (this.sketch?.view === this.view) return;
    const sketch = () => (PLANE ? sketchCurves : sketchGraph)(this.view);
    if (!this.sketch || !PLANE) {
      this.sketch = sketch();
    } else if (this.awaited !== this.view) {
      this.awaited = this.view;
      clearTimeout(this.timer);
      this.timer = setTimeout(() => {
        this.sketch = sketch();
        this.changed();
      }, CURVE_DELAY_MS);
    }
  }

  drawSketch() {
    const { sheet, sketch } = this;
    const [from, to] = transpose(sketch.view).map((corner) => this.shares(corner));
    if (to[0] - from[0] > 20) return;
    const moved = (point) => point.map((share, i) => from[i] + share * (to[i] - from[i]));
    if (!PLANE) {
      useStroke(sheet, { colour: palette.muted }, 1.2);
      trace(sheet, [[[0, sketch.level], [1, sketch.level]]]);
      sheet.pen.stroke();
    }
    sketch.curves.forEach((lines, i) => {
      useStroke(sheet, palette.curves[i], 2.6);
      trace(sheet, lines.map((line) => line.map(moved)));
      sheet.pen.stroke();
    });
  }
}
