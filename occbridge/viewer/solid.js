// One shape of a scene as three.js objects, with marks painted on it.

const PLAIN = new THREE.Color("#c3cad4");
const BEHIND_EDGES = { side: THREE.DoubleSide, polygonOffset: true, polygonOffsetFactor: 1.5, polygonOffsetUnits: 2 };

const bytesOf = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
const floatsOf = (text) => new Float32Array(bytesOf(text).buffer);
const indicesOf = (text) => new Uint32Array(bytesOf(text).buffer);

function strokes(positions, colour, width) {
  const geometry = new THREE.LineSegmentsGeometry().setPositions(positions);
  return new THREE.LineSegments2(geometry, new THREE.LineMaterial({ color: colour, linewidth: width }));
}

function discard(group) {
  group.traverse((object) => [object.geometry, object.material].forEach((held) => held?.dispose()));
  group.clear();
}

class Solid extends THREE.Group {
  constructor(data) {
    super();
    this.labels = data.labels;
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
    this.mesh = new THREE.Mesh(geometry, new THREE.MeshPhongMaterial({ ...BEHIND_EDGES, vertexColors: true }));
    this.painted = new THREE.Group();
    this.add(this.mesh, this.painted);

    const seams = new Set(indicesOf(data.seams));
    const outline = this.segmentsOf((edge) => !seams.has(edge));
    if (outline.length) this.add(strokes(outline, "#232a35", 1.3));
    this.box = new THREE.Box3().setFromArray(nodes).union(new THREE.Box3().setFromArray(this.segments));
  }

  segmentsOf(isWanted) {
    return this.segments.filter((_, index) => isWanted(this.segmentEdges[Math.floor(index / 6)]));
  }

  paint(marks, shining) {
    discard(this.painted);
    this.paintFaces(marks, shining);
    for (const mark of marks) {
      if (mark.edges.length) this.paintEdges(new Set(mark.edges), mark.colour);
      if (mark.vertices.length) this.paintVertices(mark.vertices, mark.colour);
    }
  }

  paintFaces(marks, shining) {
    const colourOf = new Map();
    for (const mark of marks) {
      const colour = new THREE.Color(mark.colour);
      for (const face of mark.faces) colourOf.set(face, colour);
    }
    const { color, position } = this.mesh.geometry.attributes;
    const lit = [];
    this.triangles.forEach((node, corner) => {
      const colour = colourOf.get(this.triangleFaces[Math.floor(corner / 3)]);
      (colour ?? PLAIN).toArray(color.array, 3 * node);
      if (colour) lit.push(node);
    });
    color.needsUpdate = true;
    if (!shining || lit.length === this.triangles.length) return;
    const geometry = new THREE.BufferGeometry().setIndex(lit);
    geometry.setAttribute("position", position.clone()).setAttribute("color", color.clone());
    this.shineThrough(geometry);
  }

  // Or a pick on the far side would show nothing. The stencil spares what is marked or tinted already.
  shineThrough(geometry) {
    const common = {
      ...BEHIND_EDGES, transparent: true, depthWrite: false,
      stencilWrite: true, stencilRef: 1, stencilFunc: THREE.NotEqualStencilFunc, stencilZPass: THREE.ReplaceStencilOp,
    };
    const passes = [{ colorWrite: false }, { vertexColors: true, opacity: 0.3, depthFunc: THREE.GreaterDepth }];
    passes.forEach((own, order) => {
      const mesh = new THREE.Mesh(geometry, new THREE.MeshBasicMaterial({ ...common, ...own }));
      this.painted.add(Object.assign(mesh, { renderOrder: order - passes.length }));
    });
  }

  paintEdges(edges, colour) {
    const positions = this.segmentsOf((edge) => edges.has(edge));
    if (!positions.length) return;
    const seen = strokes(positions, colour, 4), hidden = strokes(positions, colour, 1.5);
    hidden.material.depthTest = false;
    seen.renderOrder = hidden.renderOrder = 1;
    this.painted.add(seen, hidden);
  }

  paintVertices(vertices, colour) {
    const points = vertices.map((vertex) => new THREE.Vector3().fromArray(this.vertices, 3 * vertex));
    const material = new THREE.PointsMaterial({ color: colour, size: 9, sizeAttenuation: false, depthTest: false });
    const dots = new THREE.Points(new THREE.BufferGeometry().setFromPoints(points), material);
    dots.renderOrder = 2;
    this.painted.add(dots);
  }
}
