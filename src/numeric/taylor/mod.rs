//! Taylor models: polynomials with a proved bound on all that they leave out.

mod germ;
mod model;
mod quadratic;
mod quadratic_maximum;
mod series;
mod sextic;

pub use germ::Germ;
pub use model::TaylorModel;
pub use quadratic::{Quadratic, VARIABLES};
pub use series::Series;
pub use sextic::Sextic;
