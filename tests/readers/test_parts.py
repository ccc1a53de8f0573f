"""Cut files, read back with ezdxf and measured with Shapely."""

import itertools
import math
import random
import re
import xml.etree.ElementTree as ET

import ezdxf
import pytest
import shapely
import shapely.affinity
from ezdxf.math import Vec2, bulge_center


def ring(outline):
    """Points on a closed polyline, 256 to each arc."""
    vertices, points = outline.get_points("xyb"), []
    for (x, y, bulge), (next_x, next_y, _) in zip(vertices, vertices[1:] + vertices[:1], strict=True):
        points.append(Vec2(x, y))
        if bulge:
            centre = bulge_center((x, y), (next_x, next_y), bulge)
            arm, sweep = points[-1] - centre, 4 * math.atan(bulge)
            points += [centre + arm.rotate(sweep * step / 256) for step in range(1, 256)]
    return points


def parts_of(file):
    """By layer: the material before it is drilled, and the holes."""
    drawing = ezdxf.readfile(file)
    auditor = drawing.audit()
    assert not auditor.has_errors and not auditor.has_fixes
    parts = {}
    for layer, entities in drawing.modelspace().groupby(dxfattrib="layer").items():
        if layer.endswith("-name"):
            assert [text.dxf.text for text in entities] == [layer.removesuffix("-name")]
            continue
        outline, *windows = [it for it in entities if it.dxftype() == "LWPOLYLINE"]
        assert all(it.closed for it in [outline, *windows])
        material = shapely.Polygon(ring(outline), [ring(it) for it in windows])
        assert material.is_valid
        parts[layer] = material, [it for it in entities if it.dxftype() == "CIRCLE"]
    return parts


def test_every_example_gives_parts_that_hold_their_holes_and_lie_apart(make, example):
    links = re.findall(r"^link (\w+)", example, re.MULTILINE)
    if not links:
        pytest.skip("it has no links")
    parts = parts_of(make(example, "draw", "dxf", "--parts"))
    assert set(links) <= set(parts)
    for material, holes in parts.values():
        assert all(material.contains(shapely.Point(it.dxf.center.vec2).buffer(it.dxf.radius)) for it in holes)
    for (first, _), (second, _) in itertools.combinations(parts.values(), 2):
        assert first.disjoint(second)


def test_holes_are_the_lengths_apart_and_arcs_are_true(make, crank_rocker):
    file = make(crank_rocker, "draw", "dxf", "--parts", "--hole", "0.5cm", "--width", "16")
    parts = parts_of(file)
    for name, length in {"crank": 40, "coupler": 120, "rocker": 80, "ground": 100}.items():
        material, (first, second) = parts[name]
        assert first.dxf.center.distance(second.dxf.center) == pytest.approx(length, abs=1e-9)
        assert first.dxf.radius == 2.5
        assert material.area == pytest.approx(16 * length + math.pi * 8**2, rel=1e-4)
    for outline in ezdxf.readfile(file).modelspace().query("LWPOLYLINE"):
        assert sorted(bulge for (bulge,) in outline.get_points("b")) == pytest.approx([0, 0, 1, 1])


def random_shape(rng):
    """Its text and its region. The grid makes edges and arcs coincide."""
    places = [(10 * rng.randint(0, 10), 10 * rng.randint(-3, 3)) for _ in range(rng.randint(1, 3))]
    if rng.random() < 0.3:
        (x, y), size = places[0], 10 * rng.randint(1, 4)
        corners = [(x, y), (x + size, y), (x + size, y + size), (x, y + size)]
        return f"polygon({', '.join(map(str, corners))})", shapely.Polygon(corners)
    width = rng.choice([10, 20])
    form = "disc" if len(places) == 1 else "plate"
    region = shapely.MultiPoint(places).convex_hull.buffer(width / 2, quad_segs=256)
    return f"{form}({', '.join(map(str, places))}, {width})", region


@pytest.mark.parametrize("seed", range(60))
def test_shapes_merge_into_their_union(make, seed):
    rng = random.Random(seed)
    shapes = [("plate(A, B, 20)", shapely.LineString([(0, 0), (100, 0)]).buffer(10, quad_segs=256))]
    shapes += [random_shape(rng) for _ in range(rng.randint(1, 5))]
    source = "units mm, deg\nground A = (0, 0)\nlink arm(A, B) = 100\ndrive theta = angle(arm) at 0\n"
    source += "".join(f"shape s{index} on arm = {text}\n" for index, (text, _) in enumerate(shapes))
    material, holes = parts_of(make(source, "draw", "dxf", "--parts", "--hole", "4"))["arm"]
    material = shapely.affinity.translate(material, *-holes[0].dxf.center.vec2)

    union = shapely.union_all([region for _, region in shapes])
    assert union.difference(material).area < 0.5
    # What is apart, or joined in a single point, gets a bar.
    if union.buffer(-1e-3).geom_type == "Polygon":
        assert material.difference(union).area < 0.5


def test_an_svg_is_true_to_size_in_any_unit(make, crank_rocker):
    root = ET.parse(make(crank_rocker.replace("units mm", "units in"), "draw", "svg", "--parts")).getroot()
    assert [root.get("width"), root.get("height")] == [f"{it}mm" for it in root.get("viewBox").split()[2:]]
    first, second = root.findall("{*}g[@data-layer='crank']/{*}circle")
    assert float(second.get("cx")) - float(first.get("cx")) == pytest.approx(40 * 25.4, abs=1e-4)
