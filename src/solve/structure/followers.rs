//! Brings each follower into the structure, as soon as what its formula reads is placed.
//!
//! Until then its constraint is left out, so whatever is placed without it is settled without it.
//! When nothing more can be placed, a follower that still waits is brought in with no value. If
//! that places what it reads, it needed its own result.

use super::clusters::Structure;
use crate::model::{DriveId, Model};
use crate::solve::plan::Plan;

/// The followers that are not in the structure yet.
pub struct Waiting {
    followers: Vec<DriveId>,
    /// The last one that was brought in with no value.
    forced: Option<DriveId>,
}

impl Waiting {
    pub fn all(model: &Model) -> Waiting {
        Waiting {
            followers: model.followers().collect(),
            forced: None,
        }
    }

    /// Brings in those that are settled. Returns whether there were any.
    pub fn admit_settled(
        &mut self,
        plan: &mut Plan,
        model: &Model,
        structure: &mut Structure,
    ) -> bool {
        let before = self.followers.len();
        if before > 0 {
            structure.record_placed(plan);
        }
        while let Some(index) = self
            .followers
            .iter()
            .position(|&it| plan.is_settled(model, it))
        {
            admit(plan, model, structure, self.followers.remove(index));
        }
        self.followers.len() < before
    }

    /// For when nothing more can be placed. Returns whether there was a follower to bring in.
    pub fn force_one(&mut self, plan: &mut Plan, model: &Model, structure: &mut Structure) -> bool {
        if let Some(follower) = self.forced.take() {
            structure.record_placed(plan);
            if plan.is_settled(model, follower) {
                plan.circular.push(follower);
            }
        }
        if !self.followers.is_empty() {
            let follower = self.followers.remove(0);
            admit(plan, model, structure, follower);
            self.forced = Some(follower);
        }
        self.forced.is_some()
    }
}

fn admit(plan: &mut Plan, model: &Model, structure: &mut Structure, follower: DriveId) {
    plan.add_follower(model, follower);
    structure.add_drive(plan, model, follower, plan.drives[follower]);
}
