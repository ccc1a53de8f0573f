import re

import ezdxf
import pytest


def test_every_example_is_sound_and_has_a_layer_for_each_link(make, example):
    drawing = ezdxf.readfile(make(example, "draw", "dxf", "--construction"))
    auditor = drawing.audit()
    assert not auditor.has_errors and not auditor.has_fixes
    for name in re.findall(r"^(?:link|triangle) (\w+)", example, re.MULTILINE):
        assert name in drawing.layers
        assert len(drawing.modelspace().query(f'*[layer=="{name}"]')) > 0


@pytest.mark.parametrize(("unit", "code"), [("mm", ezdxf.units.MM), ("in", ezdxf.units.IN), ("m", ezdxf.units.M)])
def test_lengths_and_places_are_in_the_files_unit(make, crank_rocker, unit, code):
    drawing = ezdxf.readfile(make(crank_rocker.replace("units mm", f"units {unit}"), "draw", "dxf"))
    assert drawing.units == code
    ends = {}
    for name, length in [("crank", 40), ("coupler", 120), ("rocker", 80)]:
        [line] = drawing.modelspace().query(f'LINE[layer=="{name}"]')
        assert line.dxf.start.distance(line.dxf.end) == pytest.approx(length, abs=1e-9)
        ends[name] = {line.dxf.start.round(9).vec2, line.dxf.end.round(9).vec2}
    assert ends["crank"] == {ezdxf.math.Vec2(10, 20), ezdxf.math.Vec2(10, 60)}
    assert len(ends["coupler"] & ends["rocker"]) == 1


def test_names_survive_in_any_script_and_letter_case(make, crank_rocker):
    source = crank_rocker.replace("coupler", "Crank").replace("rocker", "коромысло")
    drawing = ezdxf.readfile(make(source, "draw", "dxf"))
    assert {"crank", "Crank-2", "коромысло"} <= {layer.dxf.name for layer in drawing.layers}
    assert {"коромысло 80 mm", "theta = 90°"} <= {text.plain_text() for text in drawing.modelspace().query("TEXT")}
