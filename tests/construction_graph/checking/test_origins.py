import numpy as np
from parts import blended, box, cut, fuse, moved, random_motion, rod, with_split_faces

from construction_graph import recover


def test_each_face_has_its_operation_and_its_role():
    block = blended(
        box((0, 0, 0), (60, 30, 8)), 1, lambda point: np.allclose(point, (30, 0, 8)), chamfer=True
    )
    part = cut(fuse(block, box((40, 10, 8), (12, 9, 7))), *(rod((x, 15, 3), 2, 5) for x in (8, 16, 24)))
    recovery = recover(with_split_faces(moved(part, random_motion(3))), variants=0)
    construction = recovery.to_dict()["construction"]
    operations = {own["id"]: (own["kind"], own["type"]) for own in construction["operations"]}
    part = recovery.analysis.part
    is_floor = np.isclose(part._measures.area, 4 * np.pi)
    walls, floors = (
        {recovery.origins[face] for face in np.flatnonzero(own)}
        for own in (part._surfaces.radius == 2, is_floor)
    )
    ((drilling, role),), (floor,) = walls, floors
    assert (operations[drilling], role) == (("cut", "extrude"), "side")
    assert floor.operation == drilling and floor.role in ("start", "end")
    assert construction["origins"] == [{"operation": id, "role": role} for id, role in recovery.origins]
    assert {own.role for own in recovery.origins} == {"start", "end", "side"}
    assert len({own.operation for own in recovery.origins}) == len(operations)
