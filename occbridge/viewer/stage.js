// The 3D view: shapes side by side under one camera, with planes and axes drawn in place.

const GUIDE = "#1d9a62";
const SKETCH = "#d81b9a";
const CLICKED = "#ff4f2e";
const CHOSEN = "#f59a38"; // a component of an assembly
const AXES = { X: "#d0342c", Y: "#1f8a3b", Z: "#2563c9" };
const MARGIN = 1.12; // of a guide around the shapes

function cornersOf({ min, max }) {
  return [0, 1, 2, 3, 4, 5, 6, 7].map(
    (bits) => new THREE.Vector3(bits & 1 ? max.x : min.x, bits & 2 ? max.y : min.y, bits & 4 ? max.z : min.z));
}

function guideObject({ kind, point, direction }, box, opacity) {
  const origin = new THREE.Vector3(...point), way = new THREE.Vector3(...direction).normalize();
  const centre = box.getCenter(new THREE.Vector3()), half = box.getSize(new THREE.Vector3()).multiplyScalar(0.5);
  // How far the ellipsoid in the box reaches along a direction, and a little more.
  const reach = (along) => along.clone().multiply(half).length() + (MARGIN - 1) * half.length();
  const offset = centre.clone().sub(origin).dot(way);
  if (kind === "axis") {
    const ends = [-1, 1].map((side) => origin.clone().addScaledVector(way, offset + side * 1.25 * reach(way)));
    return strokes(ends.flatMap((end) => end.toArray()), GUIDE, 3);
  }
  const across = new THREE.Vector3(...(Math.abs(way.z) > 0.9 ? [1, 0, 0] : [0, 0, 1])).cross(way).normalize();
  const up = way.clone().cross(across), middle = centre.addScaledVector(way, -offset);
  const corners = [[-1, -1], [1, -1], [1, 1], [-1, 1]].map(
    ([x, y]) => middle.clone().addScaledVector(across, x * reach(across)).addScaledVector(up, y * reach(up)));
  const sheet = new THREE.Mesh(
    new THREE.BufferGeometry().setFromPoints(corners).setIndex([0, 1, 2, 0, 2, 3]),
    new THREE.MeshBasicMaterial({ color: GUIDE, transparent: true, opacity, side: THREE.DoubleSide, depthWrite: false }));
  return sheet.add(strokes([0, 1, 1, 2, 2, 3, 3, 0].flatMap((corner) => corners[corner].toArray()), GUIDE, 1.3));
}

function drawTriad(svg, camera) {
  const turn = camera.quaternion.clone().invert();
  const arms = Object.entries(AXES).map(([name, colour], axis) => {
    const { x, y, z } = new THREE.Vector3().setComponent(axis, 1).applyQuaternion(turn);
    const [arm, line, label] = ["g", "line", "text"].map((tag) => document.createElementNS(svg.namespaceURI, tag));
    const attributes = [[arm, "color", colour], [line, "x2", 26 * x], [line, "y2", -26 * y], [label, "x", 36 * x], [label, "y", -36 * y]];
    for (const [node, attribute, value] of attributes) node.setAttribute(attribute, value);
    label.append(name);
    arm.append(line, label);
    return { arm, z };
  });
  svg.replaceChildren(...arms.sort((a, b) => a.z - b.z).map(({ arm }) => arm));
}

class Stage {
  constructor(canvas, triad, onClick) {
    Object.assign(this, { canvas, triad });
    this.renderer = new THREE.WebGLRenderer({ canvas, antialias: true, alpha: true, preserveDrawingBuffer: true });
    this.renderer.localClippingEnabled = true;
    this.camera = new THREE.OrthographicCamera();
    this.camera.up.set(0, 0, 1);
    const lamp = new THREE.DirectionalLight(0xffffff, 0.5);
    lamp.position.set(-0.3, 0.6, 1);
    this.camera.add(lamp, lamp.target);
    this.guides = new THREE.Group();
    this.models = new THREE.Group();
    this.section = new Section();
    this.lit = new THREE.Group();
    this.chosenMaterial = new THREE.MeshPhongMaterial({ ...BEHIND_EDGES, color: CHOSEN, clippingPlanes: CUT });
    this.world = new THREE.Scene().add(new THREE.AmbientLight(0xffffff, 0.6), this.camera, this.guides, this.models, this.section);
    this.shown = [];
    this.controls = new THREE.OrbitControls(this.camera, canvas);
    this.controls.screenSpacePanning = true;
    this.controls.addEventListener("change", () => this.draw());
    new ResizeObserver(() => this.draw()).observe(canvas);

    let pressed;
    canvas.addEventListener("pointerdown", (event) => (pressed = event));
    canvas.addEventListener("click", (event) => {
      if (Math.hypot(event.x - pressed.x, event.y - pressed.y) < 4) onClick(this.hitAt(event));
    });
  }

  // A view is what one part of the canvas shows: a solid, or all the instances of an assembly.
  load(shapes, leaves) {
    discard(this.models);
    this.shown = [];
    this.solids = shapes.map((shape) => new Solid(shape));
    this.instances = leaves.map(({ shape, placement }) => new Instance(this.solids[shape], placement));
    if (leaves.length) for (const solid of this.solids) solid.paint([]);
    this.bodies = leaves.length ? this.instances : this.solids;
    this.box = new THREE.Box3();
    for (const body of this.bodies) {
      this.models.add(body);
      this.box.union(body.box);
    }
    if (this.box.isEmpty()) this.box.setFromArray([-1, -1, -1, 1, 1, 1]);
  }

  lookFrom(direction) {
    const ball = this.box.getBoundingSphere(new THREE.Sphere());
    this.controls.target.copy(ball.center);
    this.camera.position.set(...direction).setLength(4 * ball.radius).add(ball.center);
    Object.assign(this.camera, { near: 0, far: 8 * ball.radius, zoom: 1 });
    this.camera.lookAt(ball.center);
    this.camera.updateMatrixWorld();
    const seen = cornersOf(this.box).map((corner) => this.camera.worldToLocal(corner));
    this.extent = ["x", "y"].map((axis) => MARGIN * Math.max(...seen.map((corner) => corner[axis]), ball.radius / 2));
    this.controls.update();
    this.draw();
  }

  show({ shapes, guides, sketch }, marks, showsHidden) {
    this.shown = this.instances.length ? [this.instances] : shapes.map((number) => [this.solids[number]]);
    if (!this.instances.length) {
      for (const number of shapes) this.solids[number].paint(marks.filter((mark) => mark.shape === number), showsHidden);
    }
    discard(this.guides);
    for (const guide of guides) this.guides.add(guideObject(guide, this.box, 0.13 / guides.length ** 0.6));
    if (sketch) this.guides.add(Object.assign(strokes(floatsOf(sketch), SKETCH, 3, { depthTest: false }), { renderOrder: 4 }));
    this.light();
  }

  light(hit) {
    discard(this.lit);
    if (hit) hit.body.add(this.lit.add(hit.body.solid.patchOf(hit.face, CLICKED)));
    this.draw();
  }

  choose(instances) {
    const chosen = new Set(instances);
    for (const own of this.instances) own.mesh.material = chosen.has(own) ? this.chosenMaterial : own.solid.mesh.material;
    this.light();
  }

  draw() {
    const { clientWidth: whole, clientHeight: height } = this.canvas, width = whole / this.shown.length;
    if (!this.shown.length || !whole || !height) return;
    const scale = Math.max(this.extent[0] / width, this.extent[1] / height);
    Object.assign(this.camera, { left: -scale * width, right: scale * width, top: scale * height, bottom: -scale * height });
    this.camera.updateProjectionMatrix();
    this.renderer.setDrawingBufferSize(whole, height, devicePixelRatio);
    drawTriad(this.triad, this.camera);
    this.renderer.setScissorTest(true);
    this.shown.forEach((view, place) => {
      for (const body of this.bodies) body.visible = false;
      for (const body of view) body.visible = !body.isHidden;
      this.section.cap(view.filter((body) => body.visible));
      this.world.traverse((object) => object.material?.resolution?.set(width, height));
      this.renderer.setViewport(place * width, 0, width, height);
      this.renderer.setScissor(place * width, 0, width, height);
      this.renderer.render(this.world, this.camera);
    });
  }

  hitAt({ offsetX, offsetY }) {
    const across = (offsetX / this.canvas.clientWidth) * this.shown.length, view = this.shown[Math.floor(across)] ?? [];
    const ray = new THREE.Raycaster();
    ray.setFromCamera({ x: 2 * (across % 1) - 1, y: 1 - (2 * offsetY) / this.canvas.clientHeight }, this.camera);
    const hits = ray.intersectObjects(view.filter((body) => !body.isHidden).map((body) => body.mesh));
    const hit = hits.find(({ point }) => CUT.every((plane) => plane.distanceToPoint(point) >= 0));
    if (!hit) return;
    const body = hit.object.parent, isFromWithin = hit.face.normal.clone().transformDirection(body.matrix).dot(ray.ray.direction) > 0;
    if (CUT.length && body.solid.isSolid && isFromWithin) return; // the cut's own surface is no face
    return { body, shape: this.solids.indexOf(body.solid), face: body.solid.triangleFaces[hit.faceIndex] };
  }
}
