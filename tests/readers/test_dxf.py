import re
from collections import defaultdict

import ezdxf
import pytest
from ezdxf.lldxf.tagger import ascii_tags_loader


def test_every_example_is_sound_and_has_a_layer_for_each_link(make, example):
    drawing = ezdxf.readfile(make(example, "draw", "dxf", "--construction"))
    auditor = drawing.audit()
    assert not auditor.has_errors and not auditor.has_fixes
    for name in re.findall(r"^(?:link|triangle) (\w+)", example, re.MULTILINE):
        assert name in drawing.layers
        assert len(drawing.modelspace().query(f'*[layer=="{name}"]')) > 0


def records(path):
    """Each record as its type and its groups. ezdxf's loader is not used, since it supplies what is missing."""
    found = []
    with path.open(encoding="utf-8") as file:
        for code, value in ascii_tags_loader(file):
            if code == 0:
                found.append((value, defaultdict(list)))
            else:
                found[-1][1][code].append(value)
    return found


def test_the_file_itself_has_all_that_its_version_requires(make, example):
    written = records(make(example, "draw", "dxf", "--construction"))

    def names(wanted):
        return [groups[2][0].upper() for kind, groups in written if kind == wanted]

    assert names("SECTION") == ["HEADER", "CLASSES", "TABLES", "BLOCKS", "ENTITIES", "OBJECTS"]
    assert names("TABLE") == ["VPORT", "LTYPE", "LAYER", "STYLE", "VIEW", "UCS", "APPID", "DIMSTYLE", "BLOCK_RECORD"]
    assert set(names("LTYPE")) == {"BYBLOCK", "BYLAYER", "CONTINUOUS"}
    assert names("BLOCK_RECORD") == names("BLOCK") == ["*MODEL_SPACE", "*PAPER_SPACE"]
    assert (names("STYLE"), names("DIMSTYLE"), names("APPID")) == (["STANDARD"], ["STANDARD"], ["ACAD"])
    assert "0" in names("LAYER") and written[-1][0] == "EOF"
    root = next(groups for kind, groups in written if kind == "DICTIONARY")
    assert root[330] == ["0"] and {"ACAD_GROUP", "ACAD_LAYOUT", "ACAD_PLOTSTYLENAME"} <= set(root[3])

    owned = [(kind, groups) for kind, groups in written if kind not in ("SECTION", "ENDSEC", "ENDTAB", "CLASS", "EOF")]
    handles = [groups[105 if kind == "DIMSTYLE" else 5][0] for kind, groups in owned]
    [seed] = written[0][1][5]
    assert len(set(handles)) == len(handles) and all(0 < int(handle, 16) < int(seed, 16) for handle in handles)
    for kind, groups in owned:
        assert groups[330] and (kind != "LAYER" or groups[390])
        assert {*groups[330], *groups[340], *groups[350], *groups[390]} <= {"0", *handles}
        assert {layer.upper() for layer in groups[8]} <= set(names("LAYER"))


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
