//! A local chart: a change of variable that makes the motion smooth beside a singular pose.
//!
//! Near a limit at u₀ a joint moves like √(u₀ − u), which no polynomial in u can follow. With
//! u = u₀ − w·t² it moves like t. At a change point u = u₀ + w·t is enough, but the stretch must
//! still start at the pose, so that the factors of t that vanish there can cancel; see `Germ`.

/// The stretch u = `at` + `length` · t^`power`, for 0 ≤ t ≤ 1.
#[derive(Clone, Copy, Debug)]
pub struct Chart {
    /// The singular pose.
    pub at: f64,
    /// Negative where the stretch lies below `at`.
    pub length: f64,
    /// 1 at a change point, 2 at a limit, and 4 at a limit that stands on another.
    pub power: usize,
    /// Zeros of a margin within this distance of `at` count as there.
    pub blur: f64,
}

impl Chart {
    /// The u at t = 1.
    pub fn far_end(&self) -> f64 {
        self.at + self.length
    }

    pub fn with_length(self, length: f64) -> Chart {
        Chart { length, ..self }
    }

    /// The t of a pose that lies this far from `at`, whatever the sign.
    pub fn t_of_distance(&self, distance: f64) -> f64 {
        (distance / self.length).abs().powf(1.0 / self.power as f64)
    }
}
