//! Statics: what it takes to hold the loads, as nodes of the graph. Links are rigid and joints have
//! no friction.
//!
//! | File | Job |
//! |---|---|
//! | `loads.rs` | Lists all that acts on the mechanism, weight and inertia included |
//! | `work.rs` | A drive's effort and a mechanical advantage, by virtual work |
//! | `followers.rs` | The loads that a follower puts on what it follows |
//! | `equilibrium.rs` | Sets up the linear equations for the forces in all joints |
//! | `solution.rs` | Solves them, block by block |
//! | `reactions.rs` | Reads the force that `reaction` asks for |

mod equilibrium;
mod followers;
mod loads;
mod reactions;
mod solution;
mod work;

pub use loads::{Load, LoadCause, PlannedMass, Site};
pub use solution::{OpenForce, Statics};
pub use work::Work;
