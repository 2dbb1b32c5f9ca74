// The section plane. Where it cuts a solid, the cut is closed with a cap.

const CAP = "#b4c4dc";
const CAP_SHADE = 0.72; // of a part's own colour

class Section extends THREE.Group {
  traced = [];

  // Along a coordinate axis from 0 to 2, or none. What lies on the side `away` of the level is cut away.
  set(axis, level, away) {
    CUT.length = 0;
    for (const body of this.traced.splice(0)) {
      discard(body.trace);
      delete body.trace;
    }
    if (axis >= 0) CUT.push(new THREE.Plane(new THREE.Vector3().setComponent(axis, -away), away * level));
  }

  // A pixel of the plane is inside a solid where an odd number of the solid's faces lie behind it.
  cap(bodies) {
    this.clear();
    const [plane] = CUT;
    if (!plane) return;
    const cut = bodies.filter((body) => body.solid.isSolid && plane.intersectsBox(body.box));
    cut.forEach((body, place) => {
      const [count, cap] = (body.capping ??= this.meshesFor(body));
      plane.projectPoint(body.box.getCenter(new THREE.Vector3()), cap.position);
      cap.quaternion.setFromUnitVectors(new THREE.Vector3(0, 0, -1), plane.normal);
      cap.scale.setScalar(body.box.min.distanceTo(body.box.max));
      count.renderOrder = 2 * (place - cut.length);
      cap.renderOrder = count.renderOrder + 1;
      cap.material.color.set(body.mesh.material.vertexColors ? body.solid.colours[0] ?? CAP : CHOSEN).multiplyScalar(CAP_SHADE);
      this.add(count, cap, (body.trace ??= this.traceOf(body, plane)));
    });
  }

  // The outline of the cut, which tells one part from the next.
  traceOf(body, plane) {
    const { position } = body.mesh.geometry.attributes, { triangles } = body.solid, ends = [];
    const nodes = Array.from({ length: position.count }, (_, n) => new THREE.Vector3().fromBufferAttribute(position, n).applyMatrix4(body.matrix));
    const heights = nodes.map((node) => plane.distanceToPoint(node));
    triangles.forEach((a, corner) => {
      const b = triangles[nextCorner(corner)];
      if (heights[a] < 0 !== heights[b] < 0) ends.push(...nodes[a].clone().lerp(nodes[b], heights[a] / (heights[a] - heights[b])).toArray());
    });
    this.traced.push(body);
    return ends.length ? strokes(ends, INK, 1.3) : new THREE.Group();
  }

  meshesFor(body) {
    const stencil = { side: THREE.DoubleSide, stencilWrite: true };
    const count = new THREE.Mesh(body.mesh.geometry, new THREE.MeshBasicMaterial({
      ...stencil, colorWrite: false, depthWrite: false, depthTest: false, clippingPlanes: CUT, stencilZPass: THREE.InvertStencilOp,
    }));
    count.matrixAutoUpdate = false;
    count.matrix.copy(body.matrix);
    const clear = THREE.ZeroStencilOp;
    const cap = new THREE.Mesh(new THREE.PlaneGeometry(), new THREE.MeshBasicMaterial({
      ...stencil, ...BEHIND_EDGES, stencilFunc: THREE.NotEqualStencilFunc, stencilFail: clear, stencilZFail: clear, stencilZPass: clear,
    }));
    return [count, cap];
  }
}
