//! Taylor models: polynomials with a proved bound on all that they leave out.
//!
//! A model stands for a function of some variables t, each from −1 to 1. It is a polynomial p and a
//! radius r, and it claims that |f(t) − p(t)| ≤ r for every t. With terms up to t²:
//!
//! ```text
//! x     = 2 + 0.1 t
//! x · x = 4 + 0.4 t + 0.01 t²
//! x³    = 8 + 1.2 t + 0.06 t²  ± 0.001      the term 0.001 t³ has gone into the radius
//! x − x = 0                                 where an interval would give ± 0.2
//! ```
//!
//! The polynomial keeps track of how values depend on one another. So with degree n, halving the
//! range of the inputs divides the radius by 2ⁿ⁺¹, until only rounding is left.
//!
//! | File | Holds |
//! |---|---|
//! | `model.rs` | The trait [`TaylorModel`], the norm in which all bounds are derived, and the smooth functions for any model |
//! | `kinks.rs` | [`Real`](super::Real) for any model: what happens where a function is not smooth |
//! | `series.rs` | [`Series`]: one variable, degree 7. For a stretch of one drive. |
//! | `germ.rs` | [`Germ`]: a power of t times a series. For a stretch that starts at a singular pose. |
//! | `quadratic.rs` | [`Quadratic`]: many variables, degree 2. For a box of drives or of deviations. |
//! | `quadratic_maximum.rs` | The greatest value of a quadratic |
//! | `symmetric.rs` | How a quadratic's square terms are stored |
//! | `sextic.rs` | [`Sextic`]: three variables, degree 6. For a box on which a formula is level. |

mod germ;
mod kinks;
mod model;
mod quadratic;
mod quadratic_maximum;
mod series;
mod sextic;
mod symmetric;

pub use germ::Germ;
pub use model::TaylorModel;
pub use quadratic::{Quadratic, VARIABLES};
pub use series::Series;
pub use sextic::Sextic;
