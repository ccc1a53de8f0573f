//! Limits, change points and near misses along the travel.

use super::{At, ClosureSite, Flat};
use crate::diagnostic::Code;
use crate::model::{DriveId, LinkId};
use crate::motion::Break;
use crate::text::Span;

#[derive(Clone, Debug)]
pub enum TravelFinding {
    Obstacle(Box<Obstacle>),
    /// The drawn assembly does not get to the start: a limit stops it here, or else the proof ends.
    StuckDrawing {
        at: At,
        limit: Option<Flat>,
    },
    /// Two branches meet, and the motion goes on.
    ChangePoint(Flat, Passes),
    /// They would meet if a length changed by so much: that of this link, where it was traced.
    NearChangePoint {
        closure: ClosureSite,
        passes: Passes,
        link: Option<LinkId>,
        change: f64,
    },
    /// The box of these drives' travels could not be proved, or a query's extreme over it.
    UnprovedBox {
        drives: Vec<DriveId>,
        is_query: bool,
        reason: BoxLeftOpen,
    },
}

/// What keeps the motion from a pose that the file asks for.
#[derive(Clone, Debug)]
pub struct Obstacle {
    pub kind: ObstacleKind,
    pub at: At,
    pub goal: At,
    /// The drive, if the way runs along one. Otherwise it is a line through several.
    pub along: Option<DriveId>,
    /// The further queries and travels that lie past it.
    pub also_stops: Vec<Span>,
}

#[derive(Clone, Debug)]
pub enum ObstacleKind {
    /// The motion locks.
    Limit {
        flat: Flat,
        beyond: Beyond,
        freed_by: Option<FreeingLength>,
    },
    /// The drive can have no value past this, as a cylinder has no negative length.
    EndOfDrive,
    /// The proof could not be taken further.
    Unproved,
    /// The motion has gone on for very many turns, and has not repeated.
    Unrepeated,
    Follower(Break),
}

/// Whether the closure that locks has a solution again further on.
#[derive(Clone, Copy, Debug)]
pub enum Beyond {
    Unknown,
    NeverCloses,
    ClosesAfter(f64),
}

/// A length with which the way is proved free.
#[derive(Clone, Copy, Debug)]
pub struct FreeingLength {
    pub link: LinkId,
    pub length: f64,
    pub change: f64,
}

/// Each time that the motion passes through something, in order.
#[derive(Clone, Debug)]
pub struct Passes {
    pub poses: Vec<At>,
    /// As in [`Obstacle::along`].
    pub along: Option<DriveId>,
    /// There are more, turn after turn.
    pub is_cut_short: bool,
}

#[derive(Clone, Debug)]
pub enum BoxLeftOpen {
    TooManyDrives,
    /// This drive has no stated travel, so the box takes in its limits.
    UnstatedTravel(DriveId),
    EndedNear(At),
}

impl TravelFinding {
    pub fn code(&self) -> Code {
        match self {
            TravelFinding::Obstacle(obstacle) => match obstacle.kind {
                ObstacleKind::Limit { .. } | ObstacleKind::EndOfDrive => Code::BlockedTravel,
                ObstacleKind::Unproved | ObstacleKind::Unrepeated => Code::Undecided,
                ObstacleKind::Follower(_) => Code::InvalidValue,
            },
            TravelFinding::StuckDrawing { limit: Some(_), .. } => Code::BlockedTravel,
            TravelFinding::StuckDrawing { limit: None, .. } | TravelFinding::UnprovedBox { .. } => {
                Code::Undecided
            }
            TravelFinding::ChangePoint(..) => Code::ChangePoint,
            TravelFinding::NearChangePoint { .. } => Code::NearChangePoint,
        }
    }
}
