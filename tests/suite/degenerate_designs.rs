//! Seeded designs in which two degeneracies meet, each with what closed forms say about it.
//!
//! A design starts as an exactly singular one, such as a kite. Its lengths are then missed by amounts from 1e-8 to 1e-2
//! of its size, or not at all, and it is scaled, tilted and shifted.

use fastrand::Rng;

use crate::oracle::{Point, apex, direction, distance, polar};
use crate::support::Draw;

/// The least margin that is generated, against the size. It is ten times what the manual promises to tell from zero.
const LEAST_MARGIN: f64 = 1e-8;
/// A margin below this is zero but for the rounding of the numbers in the file.
const ROUNDING: f64 = 2e-12;

pub struct Design {
    pub source: String,
    /// A radian in degrees for a crank, else the size.
    pub drive_scale: f64,
    pub size: f64,
    /// The first limit on the way from the start to the end of the travel.
    pub jam: Option<f64>,
    /// Whether the travel passes through a change point. `None` if it ends too near to one to say.
    pub has_change_point: Option<bool>,
    /// Where the point `C0` is at the end of the travel, if that is reached and is well defined.
    pub last_place: Option<Point>,
}

/// One loop on the drive. Drive values are those of the file, within one turn for a crank.
struct Loop {
    text: String,
    /// By how much each of its triangles is clear of being flat, in the pose where it comes nearest.
    margins: Vec<f64>,
    /// The longest of its links.
    size: f64,
    limits: Vec<f64>,
    /// The poses where it comes nearest to being flat, by margin.
    flat_poses: Vec<f64>,
    /// The least of its triangles' gaps in a pose; negative where it cannot close.
    gap: Box<dyn Fn(f64) -> f64>,
    /// The place of its joint in a pose, on the side 1 or −1.
    joint: Box<dyn Fn(f64, f64) -> Point>,
}

/// Where the design lies in the plane.
#[derive(Clone, Copy)]
struct Frame {
    scale: f64,
    tilt: f64,
    origin: Point,
}

impl Design {
    pub fn random(rng: &mut Rng) -> Design {
        std::iter::repeat_with(|| Design::attempt(rng))
            .flatten()
            .next()
            .unwrap()
    }

    /// `None` if the design has a margin that the manual leaves open, or no room to start in.
    fn attempt(rng: &mut Rng) -> Option<Design> {
        let frame = Frame::random(rng);
        let is_cranked = rng.u8(0..5) > 0;
        let (head, loops) = if is_cranked {
            cranked(rng, frame)
        } else {
            pushed(rng, frame)
        };
        let size = loops.iter().map(|each| each.size).fold(0.0, f64::max);
        let is_open_question =
            |margin: &f64| (ROUNDING..LEAST_MARGIN).contains(&(margin.abs() / size));
        if loops
            .iter()
            .flat_map(|each| &each.margins)
            .any(is_open_question)
        {
            return None;
        }

        let drive_scale = if is_cranked { 1f64.to_degrees() } else { size };
        let laps: &[f64] = if is_cranked {
            &[-720.0, -360.0, 0.0, 360.0, 720.0]
        } else {
            &[0.0]
        };
        let on_every_lap = |places: Vec<f64>| -> Vec<f64> {
            places
                .iter()
                .flat_map(|at| laps.iter().map(move |lap| at + lap))
                .collect()
        };
        let limits = on_every_lap(loops.iter().flat_map(|each| each.limits.clone()).collect());
        let flat_poses = on_every_lap(
            loops
                .iter()
                .flat_map(|each| each.flat_poses.clone())
                .collect(),
        );

        let start = if is_cranked {
            frame.tilt + rng.between(-180.0, 180.0)
        } else {
            size * rng.between(0.01, 2.0)
        };
        if loops.iter().any(|each| (each.gap)(start) < 1e-4 * size) {
            return None;
        }
        let end = end_of_travel(rng, start, drive_scale, [&limits[..], &flat_poses].concat());
        let is_cylinder = head.contains("distance");
        let is_at_the_end = |place: &f64| {
            (1e-11..0.9 * LEAST_MARGIN).contains(&((place - end).abs() / drive_scale))
        };
        if limits.iter().any(is_at_the_end) || (is_cylinder && end < LEAST_MARGIN * size) {
            return None;
        }

        let is_passed = |place: &f64| {
            (place - start) * (end - place) > 0.0 && (end - place).abs() > 1e-11 * drive_scale
        };
        let jam = limits
            .iter()
            .copied()
            .filter(is_passed)
            .min_by(|a, b| (a - start).abs().total_cmp(&(b - start).abs()));
        let change_points = on_every_lap(
            loops
                .iter()
                .flat_map(|each| each.change_points(size))
                .collect(),
        );
        let is_near_the_end = |place: &f64| (place - end).abs() < 1e-4 * drive_scale;
        let is_clear = jam.is_none() && !change_points.iter().any(is_near_the_end);

        // The smooth way through a change point leads to the other side.
        let flips = on_every_lap(loops[0].change_points(size))
            .into_iter()
            .filter(is_passed)
            .count();
        let last_side = if flips % 2 == 0 { 1.0 } else { -1.0 };
        let is_well_defined = is_clear && (loops[0].gap)(end) > 1e-4 * size;
        let texts: String = loops.iter().map(|each| each.text.as_str()).collect();
        Some(Design {
            source: format!(
                "units mm, deg\n{head} from {start:e} to {end:e}\n{texts}\
                 query x = at(C0.x, u = {end:e})\nquery y = at(C0.y, u = {end:e})\n"
            ),
            drive_scale,
            size,
            jam,
            has_change_point: is_clear.then(|| change_points.iter().any(is_passed)),
            last_place: is_well_defined.then(|| (loops[0].joint)(end, last_side)),
        })
    }
}

impl Loop {
    fn change_points(&self, size: f64) -> Vec<f64> {
        let poses = self.flat_poses.iter().zip(&self.margins);
        poses
            .filter(|(_, margin)| margin.abs() <= ROUNDING * size)
            .map(|(&pose, _)| pose)
            .collect()
    }
}

impl Frame {
    fn random(rng: &mut Rng) -> Frame {
        let scale = if rng.u8(0..4) == 0 {
            100.0
        } else {
            10f64.powf(rng.between(-3.0, 6.0))
        };
        let tilt = if rng.u8(0..4) == 0 {
            90.0 * f64::from(rng.i8(-1..=2))
        } else {
            rng.between(-180.0, 180.0)
        };
        let shift = if rng.u8(0..4) == 0 {
            0.0
        } else {
            scale * 10f64.powf(rng.between(-1.0, 2.5))
        };
        Frame {
            scale,
            tilt,
            origin: polar([0.0; 2], shift, rng.between(0.0, 360.0)),
        }
    }

    /// Zero, or a small length of either sign.
    fn miss(self, rng: &mut Rng) -> f64 {
        if rng.u8(0..3) == 0 {
            0.0
        } else {
            self.scale * small(rng)
        }
    }

    /// A length that is often equal to `other`, so that a kite becomes a rhombus.
    fn length_like(self, rng: &mut Rng, other: f64) -> f64 {
        if rng.u8(0..3) == 0 {
            other
        } else {
            self.scale * rng.between(0.3, 1.5)
        }
    }
}

fn small(rng: &mut Rng) -> f64 {
    rng.sign() * 10f64.powf(rng.between(LEAST_MARGIN.log10(), -2.0))
}

/// Far on, or at one of the special poses, or a little to either side of that.
fn end_of_travel(rng: &mut Rng, start: f64, drive_scale: f64, mut special: Vec<f64>) -> f64 {
    special.retain(|pose| (pose - start).abs() < 6.0 * drive_scale);
    match (rng.u8(0..4), rng.choice(special)) {
        (0, Some(pose)) => pose,
        (1, Some(pose)) => pose + drive_scale * small(rng),
        _ => start + rng.sign() * drive_scale * rng.between(1.0, 6.2),
    }
}

/// A crank with one loop, or with two that flatten in the same poses.
fn cranked(rng: &mut Rng, frame: Frame) -> (String, Vec<Loop>) {
    let [x, y] = frame.origin;
    let head = format!(
        "ground A = ({x:e}, {y:e})\nlink crank(A, B) = {:e}\ndrive u = angle(crank)",
        frame.scale
    );
    let count = if rng.u8(0..5) == 0 { 2 } else { 1 };
    let any_loop = |id: usize| match rng.u8(0..4) {
        0 => slotted_lever(rng, frame, id),
        1 => slider_crank(rng, frame, id),
        _ => four_bar(rng, frame, id),
    };
    (head, (0..count).map(any_loop).collect())
}

/// A crank's angle from the line of centres at which its pin is `span` from the other centre. The half-angle form of the
/// law of cosines keeps its digits near 0° and 180°. NaN if there is no such pose.
fn angle_for_span(ground: f64, crank: f64, span: f64) -> f64 {
    let (nearest, farthest) = ((ground - crank).abs(), ground + crank);
    let (sine, cosine) = (
        ((span - nearest) * (span + nearest)).sqrt(),
        ((farthest - span) * (farthest + span)).sqrt(),
    );
    2.0 * sine.atan2(cosine).to_degrees()
}

/// The places of those margins that are negative by more than rounding.
fn where_jammed(frame: Frame, margins: &[f64], places: &[f64]) -> Vec<f64> {
    let jams = margins
        .iter()
        .zip(places)
        .filter(|(margin, _)| **margin < -0.1 * LEAST_MARGIN * frame.scale);
    jams.map(|(_, &place)| place).collect()
}

fn either_side(middle: f64, distances: &[f64]) -> Vec<f64> {
    distances
        .iter()
        .flat_map(|distance| [middle - distance, middle + distance])
        .collect()
}

fn four_bar(rng: &mut Rng, frame: Frame, id: usize) -> Loop {
    let (crank, other) = (frame.scale, frame.length_like(rng, frame.scale));
    let third = frame.scale * rng.between(0.1, 0.25);
    let lengths = match rng.u8(0..5) {
        // A kite whose pin passes over the rocker's pivot, the other kite, a parallelogram, and no symmetry at all.
        0 | 1 => [crank, other, other],
        2 => [other, crank, other],
        3 => [other, other, crank],
        _ => [other, other + third, crank - third],
    };
    let [ground, coupler, rocker] = lengths.map(|length| length + frame.miss(rng));
    let pivot = polar(frame.origin, ground, frame.tilt);
    let (ground, tilt) = (distance(frame.origin, pivot), tilt_toward(frame, pivot));
    let (longest, shortest) = (coupler + rocker, (coupler - rocker).abs());
    let margins = vec![
        (ground - crank).abs() - shortest,
        longest - (ground + crank),
    ];
    let limits = where_jammed(
        frame,
        &margins,
        &[shortest, longest].map(|span| angle_for_span(ground, crank, span)),
    );
    let pin = move |u: f64| polar(frame.origin, crank, u);
    Loop {
        text: format!(
            "ground D{id} = ({:e}, {:e})\nlink coupler{id}(B, C{id}) = {coupler:e}\n\
             link rocker{id}(D{id}, C{id}) = {rocker:e}\nbranch C{id} left of B -> D{id}\n",
            pivot[0], pivot[1]
        ),
        margins,
        size: ground.max(crank).max(coupler).max(rocker),
        limits: either_side(tilt, &limits),
        flat_poses: vec![tilt, tilt + 180.0],
        gap: Box::new(move |u| {
            (longest - distance(pin(u), pivot)).min(distance(pin(u), pivot) - shortest)
        }),
        joint: Box::new(move |u, side| apex(pin(u), coupler, pivot, rocker, side)),
    }
}

/// The direction of a pivot as it is written, on the turn of the frame's tilt.
fn tilt_toward(frame: Frame, pivot: Point) -> f64 {
    crate::oracle::nearest_turn(direction(frame.origin, pivot), frame.tilt)
}

/// The pin passes near the lever's pivot, and so does the slot. `C` is the lever's tip.
fn slotted_lever(rng: &mut Rng, frame: Frame, id: usize) -> Loop {
    let (crank, length) = (frame.scale, frame.scale * rng.between(0.5, 1.0));
    let clearance = if rng.u8(0..4) == 0 {
        frame.scale * rng.between(0.01, 0.3)
    } else {
        frame.miss(rng)
    };
    let offset = rng.sign() * clearance + frame.miss(rng);
    let pivot = polar(frame.origin, crank + clearance, frame.tilt);
    let (ground, tilt) = (distance(frame.origin, pivot), tilt_toward(frame, pivot));
    let margins = vec![(ground - crank).abs() - offset.abs()];
    let limits = where_jammed(
        frame,
        &margins,
        &[angle_for_span(ground, crank, offset.abs())],
    );
    let pin = move |u: f64| polar(frame.origin, crank, u);
    let tip = move |u: f64, side: f64| {
        let skew = (offset / distance(pivot, pin(u))).asin().to_degrees();
        polar(
            pivot,
            length,
            direction(pivot, pin(u)) + if side > 0.0 { -skew } else { 180.0 + skew },
        )
    };
    Loop {
        text: format!(
            "ground D{id} = ({:e}, {:e})\nlink lever{id}(D{id}, C{id}) = {length:e}\n\
             point S{id} on lever{id} = (0, {offset:e})\npoint T{id} on lever{id} = ({:e}, {offset:e})\n\
             slider block{id}(B) along line(S{id}, T{id})\nbranch block{id} ahead\n",
            pivot[0],
            pivot[1],
            0.5 * length
        ),
        margins,
        size: ground.max(crank).max(length.hypot(offset)),
        limits: either_side(tilt, &limits),
        flat_poses: vec![tilt],
        gap: Box::new(move |u| distance(pin(u), pivot) - offset.abs()),
        joint: Box::new(tip),
    }
}

/// The rod only just reaches the line, which lies across the frame's tilt and often passes near the crank's pivot.
fn slider_crank(rng: &mut Rng, frame: Frame, id: usize) -> Loop {
    let offset = if rng.u8(0..4) == 0 {
        frame.scale * rng.between(-0.5, 0.5)
    } else {
        frame.miss(rng)
    };
    let (crank, rod) = (frame.scale, frame.scale + offset.abs() + frame.miss(rng));
    let origin = polar(frame.origin, offset, frame.tilt);
    let offset = along(frame, origin);
    let height = move |u: f64| crank * (u - frame.tilt).to_radians().cos() - offset;
    let angle_at = |reach: f64| {
        ((crank - reach) * (crank + reach))
            .sqrt()
            .atan2(reach)
            .to_degrees()
    };
    let margins = vec![rod - (crank - offset), rod - (crank + offset)];
    let limits = where_jammed(frame, &margins, &[offset + rod, offset - rod].map(angle_at));
    let piston = move |u: f64, side: f64| {
        let foot = polar(polar(frame.origin, crank, u), -height(u), frame.tilt);
        polar(
            foot,
            side * (rod * rod - height(u).powi(2)).sqrt(),
            frame.tilt + 90.0,
        )
    };
    Loop {
        text: format!(
            "link rod{id}(B, C{id}) = {rod:e}\nslider piston{id}(C{id}) along line(({:e}, {:e}), {:e})\n\
             branch piston{id} ahead\n",
            origin[0],
            origin[1],
            frame.tilt + 90.0
        ),
        margins,
        size: crank.max(rod),
        limits: either_side(frame.tilt, &limits),
        flat_poses: vec![frame.tilt, frame.tilt + 180.0],
        gap: Box::new(move |u| rod - height(u).abs()),
        joint: Box::new(piston),
    }
}

/// How far a point lies from the frame's origin, in the direction of its tilt.
fn along(frame: Frame, point: Point) -> f64 {
    let (sine, cosine) = frame.tilt.to_radians().sin_cos();
    (point[0] - frame.origin[0]) * cosine + (point[1] - frame.origin[1]) * sine
}

/// Two links of nearly the same length from a pivot, whose far end a cylinder or a slider brings near to that pivot.
fn pushed(rng: &mut Rng, frame: Frame) -> (String, Vec<Loop>) {
    let (first, second) = (
        frame.scale,
        frame.length_like(rng, frame.scale) + frame.miss(rng),
    );
    let pivot = format!(
        "ground A = ({:e}, {:e})\nlink first(A, C0) = {first:e}\n",
        frame.origin[0], frame.origin[1]
    );
    if rng.u8(0..3) == 0 {
        (
            pivot + "drive u = distance(G, C0)",
            vec![cylinder(frame, first, second)],
        )
    } else {
        (
            pivot + "drive u = slide(ram)",
            vec![ram(rng, frame, first, second)],
        )
    }
}

fn cylinder(frame: Frame, boom: f64, ground: f64) -> Loop {
    let base = polar(frame.origin, ground, frame.tilt);
    let ground = distance(frame.origin, base);
    let (longest, shortest) = (ground + boom, (ground - boom).abs());
    Loop {
        text: format!(
            "ground G = ({:e}, {:e})\nbranch C0 left of A -> G\n",
            base[0], base[1]
        ),
        margins: Vec::new(),
        size: ground.max(boom),
        limits: vec![shortest, longest],
        flat_poses: Vec::new(),
        gap: Box::new(move |u| (longest - u).min(u - shortest)),
        joint: Box::new(move |u, side| apex(frame.origin, boom, base, u, side)),
    }
}

fn ram(rng: &mut Rng, frame: Frame, first: f64, second: f64) -> Loop {
    let (longest, shortest) = (first + second, (first - second).abs());
    let origin = polar(
        frame.origin,
        rng.sign() * shortest + frame.miss(rng),
        frame.tilt,
    );
    let offset = along(frame, origin).abs();
    // Rounding the origin also moves it along the line.
    let nearest = -along(
        Frame {
            tilt: frame.tilt + 90.0,
            ..frame
        },
        origin,
    );
    let slide_at = |span: f64| ((span - offset) * (span + offset)).sqrt();
    let margins = vec![offset - shortest];
    let limits = [
        where_jammed(frame, &margins, &[slide_at(shortest)]),
        vec![slide_at(longest)],
    ]
    .concat();
    let pin = move |u: f64| polar(origin, u, frame.tilt + 90.0);
    Loop {
        text: format!(
            "link second(R, C0) = {second:e}\nslider ram(R) along line(({:e}, {:e}), {:e})\nbranch C0 left of A -> R\n",
            origin[0],
            origin[1],
            frame.tilt + 90.0
        ),
        margins,
        size: first.max(second),
        limits: either_side(nearest, &limits),
        flat_poses: vec![nearest],
        gap: Box::new(move |u| {
            (longest - distance(frame.origin, pin(u)))
                .min(distance(frame.origin, pin(u)) - shortest)
        }),
        joint: Box::new(move |u, side| apex(frame.origin, first, pin(u), second, side)),
    }
}
