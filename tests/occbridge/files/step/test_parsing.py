from OCP.TCollection import TCollection_AsciiString
from parts import polar, prism

from occbridge.files.step import write_step
from occbridge.files.step.parsing import parsed


def test_a_huge_face_turns_off_the_quadratic_repairs_and_no_others(tmp_path):
    write_step(prism([polar(50, 1.5 * i) for i in range(240)], (0, 0, 2)), path := tmp_path / "disc.step")
    settings = (reader := parsed(path.read_bytes())).GetShapeFixParameters()
    modes = ("FixSelfIntersectionMode", "CreateOpenSolidMode", "FixMissingSeamMode")
    found = [settings.Find(TCollection_AsciiString(f"FixShape.{mode}")).ToCString() for mode in modes]
    assert found == ["0", "0", "-1"]
    assert reader.NbRootsForTransfer() == 1
