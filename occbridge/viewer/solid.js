// One shape of a scene as three.js objects, with marks painted on it.

const PLAIN = new THREE.Color("#c3cad4");
const INK = "#232a35";
const CUT = []; // the section plane while there is one; every material of a shape holds this very list
const BEHIND_EDGES = { side: THREE.DoubleSide, polygonOffset: true, polygonOffsetFactor: 1.5, polygonOffsetUnits: 2 };

const bytesOf = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
const floatsOf = (text) => new Float32Array(bytesOf(text).buffer);
const indicesOf = (text) => new Uint32Array(bytesOf(text).buffer);
const nextCorner = (corner) => (corner % 3 === 2 ? corner - 2 : corner + 1); // of the same triangle

function strokes(positions, colour, width, settings = {}) {
  const geometry = new THREE.LineSegmentsGeometry().setPositions(positions);
  return new THREE.LineSegments2(geometry, new THREE.LineMaterial({ color: colour, linewidth: width, ...settings }));
}

function discard(group) {
  group.traverse((object) => [object.geometry, object.material].forEach((held) => held?.dispose()));
  group.clear();
}

// One of the places at which an assembly has a solid. It shares the solid's geometry.
class Instance extends THREE.Group {
  constructor(solid, placement) {
    super();
    this.matrixAutoUpdate = false;
    this.matrix.set(...placement, 0, 0, 0, 1);
    Object.assign(this, { solid, mesh: new THREE.Mesh(solid.mesh.geometry, solid.mesh.material) });
    this.box = solid.box.clone().applyMatrix4(this.matrix);
    this.add(this.mesh);
    if (solid.outline) this.add(new THREE.LineSegments2(solid.outline.geometry, solid.outline.material));
  }
}

class Solid extends THREE.Group {
  constructor(data) {
    super();
    Object.assign(this, { solid: this, labels: data.labels, sizes: data.sizes, isSolid: data.solid });
    const named = new Map(data.colours.map((colour) => [colour, new THREE.Color(colour)]));
    this.colours = data.colours.map((colour) => named.get(colour));
    this.triangles = indicesOf(data.triangles);
    this.triangleFaces = indicesOf(data.triangleFaces);
    this.segments = floatsOf(data.segments);
    this.segmentEdges = indicesOf(data.segmentEdges);
    this.vertices = floatsOf(data.vertices);

    const nodes = floatsOf(data.nodes);
    const geometry = new THREE.BufferGeometry()
      .setAttribute("position", new THREE.BufferAttribute(nodes, 3))
      .setAttribute("color", new THREE.BufferAttribute(new Float32Array(nodes.length), 3))
      .setIndex(new THREE.BufferAttribute(this.triangles, 1));
    geometry.computeVertexNormals();
    this.mesh = new THREE.Mesh(geometry, new THREE.MeshPhongMaterial({ ...BEHIND_EDGES, vertexColors: true, clippingPlanes: CUT }));
    this.painted = new THREE.Group();
    this.add(this.mesh, this.painted);

    const seams = new Set(indicesOf(data.seams));
    const outline = this.segmentsOf((edge) => !seams.has(edge));
    if (outline.length) this.add((this.outline = Object.assign(strokes(outline, INK, 1.3, { clippingPlanes: CUT }), { renderOrder: 2 })));
    this.box = new THREE.Box3().setFromArray(nodes).union(new THREE.Box3().setFromArray(this.segments));
  }

  segmentsOf(isWanted) {
    return this.segments.filter((_, index) => isWanted(this.segmentEdges[Math.floor(index / 6)]));
  }

  // Of a face that is marked and hidden, only the outline shows, so that the faces in front keep their colours.
  paint(marks, showsHidden) {
    discard(this.painted);
    const colourOf = new Map();
    for (const mark of marks) {
      const colour = new THREE.Color(mark.colour);
      for (const face of mark.faces) colourOf.set(face, colour);
      if (mark.edges.length) this.paintEdges(new Set(mark.edges), mark.colour);
      if (mark.vertices.length) this.paintVertices(mark.vertices, mark.colour);
    }
    const { color } = this.mesh.geometry.attributes;
    this.triangles.forEach((node, corner) => {
      const face = this.triangleFaces[Math.floor(corner / 3)];
      (colourOf.get(face) ?? this.colours[face] ?? PLAIN).toArray(color.array, 3 * node);
    });
    color.needsUpdate = true;
    if (!showsHidden || colourOf.size === this.sizes.length) return;
    for (const mark of marks) this.paintHidden(this.rimsOf(new Set(mark.faces)), mark.colour);
  }

  // Faces share no nodes, so a side that only one triangle has is on a face's outline.
  rimsOf(faces) {
    const { array, count } = this.mesh.geometry.attributes.position, sides = new Map();
    this.triangles.forEach((node, corner) => {
      if (!faces.has(this.triangleFaces[Math.floor(corner / 3)])) return;
      const next = this.triangles[nextCorner(corner)];
      if (!sides.delete(next * count + node)) sides.set(node * count + next, [node, next]);
    });
    return [...sides.values()].flat().flatMap((node) => [...array.subarray(3 * node, 3 * node + 3)]);
  }

  // The triangles of one face alone, to light it in one instance of an assembly.
  patchOf(face, colour) {
    const geometry = new THREE.BufferGeometry().setIndex([...this.triangles.filter((_, n) => this.triangleFaces[Math.floor(n / 3)] === face)]);
    for (const name of ["position", "normal"]) geometry.setAttribute(name, this.mesh.geometry.attributes[name].clone());
    return new THREE.Mesh(geometry, new THREE.MeshPhongMaterial({ ...BEHIND_EDGES, polygonOffsetFactor: 1, color: colour, clippingPlanes: CUT }));
  }

  paintHidden(positions, colour) {
    if (!positions.length) return;
    const behind = { clippingPlanes: CUT, depthFunc: THREE.GreaterDepth, depthWrite: false };
    this.painted.add(Object.assign(strokes(positions, colour, 1.3, behind), { renderOrder: 1 }));
  }

  paintEdges(edges, colour) {
    const positions = this.segmentsOf((edge) => edges.has(edge));
    if (!positions.length) return;
    this.painted.add(Object.assign(strokes(positions, colour, 4, { clippingPlanes: CUT }), { renderOrder: 3 }));
    this.paintHidden(positions, colour);
  }

  paintVertices(vertices, colour) {
    const points = vertices.map((vertex) => new THREE.Vector3().fromArray(this.vertices, 3 * vertex));
    const material = new THREE.PointsMaterial({ color: colour, size: 9, sizeAttenuation: false, depthTest: false });
    const dots = new THREE.Points(new THREE.BufferGeometry().setFromPoints(points), material);
    dots.renderOrder = 4;
    this.painted.add(dots);
  }
}
