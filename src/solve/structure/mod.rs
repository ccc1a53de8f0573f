//! The mechanism as rigid parts and the constraints between them. Solving merges parts until only the ground is left.

mod decomposition;
mod dyads;
mod groups;
mod propagation;
mod rails;

use rustc_hash::FxHashMap;

use super::lowering::bodies::Body;
use super::lowering::geometry::Ray;
use super::plan::{Constraint, Loose, Plan, RedundantConstraint};
use crate::ids::{TiVec, id, ti_vec};
use crate::limits;
use crate::model::{DriveId, Driven, LinkId, Model, PointId, SliderId};
use crate::numeric::{Graph, Op, Vector};
use decomposition::Block;
use groups::Layout;
use propagation::Propagation;
use rails::add_square_rails;

id!(ClusterId);
impl ClusterId {
    /// The part that a link starts out as. The ground comes before them.
    pub fn of(link: LinkId) -> ClusterId {
        ClusterId::new(link.index() + 1)
    }
}

pub const GROUND: ClusterId = ClusterId::FIRST;

/// Bodies that move as one. Its shape may depend on a drive, as a cylinder's does.
#[derive(Default)]
pub struct Part {
    pub points: Vec<PointId>,
    pub local: FxHashMap<PointId, Vector>,
    /// Each link in it, with its rotation in the part's frame.
    pub links: Vec<(LinkId, Vector)>,
    /// Whom to blame if it does not fit. `None` for the ground and for a part that was merged into another.
    pub owner: Option<Constraint>,
    pub slots: Vec<usize>,
    pub turns: Vec<usize>,
}

/// A point stays on a line of a part.
pub struct Slot {
    pub slider: SliderId,
    pub point: PointId,
    pub part: ClusterId,
    pub ray: Ray,
    pub spent: bool,
}

/// The second part's rotation is the first's, turned by `by`.
pub struct Turn {
    pub parts: [ClusterId; 2],
    pub by: Vector,
    pub owner: Constraint,
    pub spent: bool,
}

pub struct Structure {
    pub parts: TiVec<ClusterId, Part>,
    pub slots: Vec<Slot>,
    pub turns: Vec<Turn>,
    /// By point: the parts that hold it. Merged parts stay in the list.
    pub holders: TiVec<PointId, Vec<ClusterId>>,
    /// By point: the slots that it runs in.
    pub runs_in: TiVec<PointId, Vec<usize>>,
    /// By point: how many steps lie between it and the ground.
    pub levels: TiVec<PointId, usize>,
}

pub fn solve(plan: &mut Plan, model: &Model) {
    let mut structure = Structure::new(plan, model);
    Propagation::new(plan, &mut structure, GROUND).run();
    loop {
        let rest = decomposition::split(&structure, |_| true);
        // Parts that are rigid among themselves, such as three bars, act as one; that may open a closed form.
        let mut merged = false;
        for &part in rest.blocks.iter().flat_map(|block| &block.parts) {
            merged |= structure.is_free(part) && Propagation::new(plan, &mut structure, part).run();
        }
        if merged || add_square_rails(plan, model, &mut structure) {
            Propagation::new(plan, &mut structure, GROUND).run();
        } else if !solve_groups(plan, model, &mut structure, &rest.blocks) {
            let is_loose = |point: &PointId| !structure.parts[GROUND].local.contains_key(point);
            let points = if plan.oversized.is_empty() {
                model.points.keys().filter(is_loose).collect()
            } else {
                rest.loose.points
            };
            plan.loose = Loose {
                points,
                freedom: rest.loose.freedom,
            };
            break;
        }
    }
    let ground = &structure.parts[GROUND];
    for (&point, &at) in &ground.local {
        plan.points[point] = at;
    }
    for &(link, rotation) in &ground.links {
        plan.rotations[link] = rotation;
    }
}

/// Solves the blocks in turn, for as long as the split holds. False if not even the first could be solved.
fn solve_groups(
    plan: &mut Plan,
    model: &Model,
    structure: &mut Structure,
    blocks: &[Block],
) -> bool {
    let mut is_solved = false;
    for block in blocks {
        let is_open = |point: &PointId| !structure.parts[GROUND].local.contains_key(point);
        let open = block
            .parts
            .iter()
            .filter(|&&part| structure.is_free(part))
            .count()
            + block.points.iter().filter(|point| is_open(point)).count();
        if open == 0 {
            continue;
        } else if open < block.parts.len() + block.points.len() {
            break;
        } else if block.parts.len() > limits::GROUP_LINKS {
            plan.oversized = block
                .parts
                .iter()
                .flat_map(|&part| structure.parts[part].links.iter().map(|link| link.0))
                .collect();
            return false;
        }
        let Some(layout) = tightest_layout(&mut plan.graph, structure, block) else {
            break;
        };
        layout.solve(plan, model, structure);
        is_solved = true;
    }
    is_solved
}

/// A block with a constraint to spare, such as a plate on four bars, usually holds a smaller one with none.
fn tightest_layout(graph: &mut Graph, structure: &Structure, block: &Block) -> Option<Layout> {
    let whole = Layout::new(graph, structure, block).filter(|layout| layout.surplus() >= 0)?;
    let without = |&spare: &ClusterId| {
        let rest = decomposition::split(structure, |part| {
            part != spare && block.parts.contains(&part)
        });
        rest.blocks.into_iter().next()
    };
    match block
        .parts
        .iter()
        .rev()
        .filter(|_| whole.surplus() > 0)
        .find_map(without)
    {
        Some(smaller) => tightest_layout(graph, structure, &smaller).or(Some(whole)),
        None => Some(whole),
    }
}

impl Structure {
    fn new(plan: &mut Plan, model: &Model) -> Structure {
        let count = model.points.len();
        let mut structure = Structure {
            parts: ti_vec![Part::default()],
            slots: Vec::new(),
            turns: Vec::new(),
            holders: ti_vec![Vec::new(); count],
            runs_in: ti_vec![Vec::new(); count],
            levels: ti_vec![0; count],
        };
        for point in model
            .points
            .keys()
            .filter(|&point| model.points[point].ground.is_some())
        {
            structure.hold(GROUND, point, plan.points[point]);
        }
        for (id, link) in model.links.iter_enumerated() {
            structure.parts.push(Part {
                links: vec![(id, Vector::EAST)],
                owner: Some(Constraint::Link(id)),
                ..Part::default()
            });
            for each in &link.points {
                structure.hold(ClusterId::of(id), each.point, plan.shapes[id][&each.point]);
            }
        }
        for (id, drive) in model.drives.iter_enumerated() {
            if let Some(target) = drive.target {
                structure.add_drive(plan, model, id, target);
            }
        }
        for slider in model.sliders.keys() {
            structure.add_slider(plan, model, slider);
        }
        structure
    }

    /// Neither the ground nor merged into another part.
    pub fn is_free(&self, part: ClusterId) -> bool {
        self.parts[part].owner.is_some()
    }

    pub fn hold(&mut self, part: ClusterId, point: PointId, local: Vector) {
        if self.parts[part].local.insert(point, local).is_none() {
            self.parts[part].points.push(point);
            self.holders[point].push(part);
        }
    }

    pub fn add_turn(&mut self, parts: [ClusterId; 2], by: Vector, owner: Constraint) {
        for part in parts {
            self.parts[part].turns.push(self.turns.len());
        }
        self.turns.push(Turn {
            parts,
            by,
            owner,
            spent: false,
        });
    }

    fn add_drive(&mut self, plan: &mut Plan, model: &Model, drive: DriveId, target: Driven) {
        let (value, owner) = (
            plan.graph.push(Op::Phase(drive.in_graph())),
            Constraint::Drive(drive),
        );
        match target {
            Driven::Angle { link, from, to } => {
                let offset = plan.local_direction(model, link, from, to);
                let by =
                    Vector::at_angle(&mut plan.graph, value).turned_back(&mut plan.graph, offset);
                self.add_turn([GROUND, ClusterId::of(link)], by, owner);
            }
            Driven::RelativeAngle(first, second) => {
                self.add_turn(
                    [first, second].map(ClusterId::of),
                    Vector::at_angle(&mut plan.graph, value),
                    owner,
                );
            }
            Driven::Distance(first, second) => {
                self.parts.push(Part {
                    owner: Some(owner),
                    ..Part::default()
                });
                self.hold(ClusterId::new(self.parts.len() - 1), first, Vector::ZERO);
                self.hold(
                    ClusterId::new(self.parts.len() - 1),
                    second,
                    Vector {
                        x: value,
                        y: Graph::ZERO,
                    },
                );
            }
            Driven::Slide(_) => {}
        }
    }

    fn add_slider(&mut self, plan: &mut Plan, model: &Model, slider: SliderId) {
        let Some(guide) = model.sliders[slider].guide else {
            return;
        };
        let ray = plan.local_ray(model, guide.line);
        let part = match Body::of_line(guide.line) {
            Body::Ground => GROUND,
            Body::Link(link) => ClusterId::of(link),
        };
        if let Some(link) = guide.prismatic {
            self.add_turn(
                [part, ClusterId::of(link)],
                ray.direction,
                Constraint::Slider(slider),
            );
        }
        let mut is_driven = false;
        for drive in model
            .drives
            .keys()
            .filter(|&drive| model.drives[drive].target == Some(Driven::Slide(slider)))
        {
            // A driven slider makes its point one more point of the line's body.
            let value = plan.graph.push(Op::Phase(drive.in_graph()));
            let at = ray.at(&mut plan.graph, value);
            match self.parts[part].local.get(&guide.point) {
                None => self.hold(part, guide.point, at),
                Some(held) => {
                    let miss = held.minus(&mut plan.graph, at);
                    plan.checks.push(RedundantConstraint {
                        residuals: vec![miss.x, miss.y],
                        culprit: Constraint::Drive(drive),
                        links: Vec::new(),
                    });
                }
            }
            (plan.slides[slider], is_driven) = (plan.graph.push(Op::Drive(drive.in_graph())), true);
        }
        if !is_driven {
            self.parts[part].slots.push(self.slots.len());
            self.runs_in[guide.point].push(self.slots.len());
            self.slots.push(Slot {
                slider,
                point: guide.point,
                part,
                ray,
                spent: false,
            });
        }
    }
}
