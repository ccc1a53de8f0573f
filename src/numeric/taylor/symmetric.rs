//! A symmetric matrix that stores each pair of entries once: the square terms of a quadratic.
//!
//! Nearly all the time of a proof under tolerances goes into sums and copies of these. A triangle's
//! rows differ in length, which suits no vector instruction. So the matrix is kept by its *wrapped
//! diagonals*, which are all N long. Diagonal d holds the entries (i, i + d), where the index wraps
//! round at N. For N = 4:
//!
//! ```text
//! main         00  11  22  33
//! diagonal 1   01  12  23  30      each stands for two entries of the matrix
//! diagonal 2   02  13  20  31      the last one has each pair twice
//! ```

use std::ops::Neg;

use pulp::bytemuck::{cast_slice, cast_slice_mut};

/// `N` is even.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(super) struct Symmetric<const N: usize> {
    /// The diagonals 1 to N/2. Rust cannot write `[[f64; N]; N / 2]`, so this has its size.
    others: [[u32; N]; N],
    pub main: [f64; N],
}

/// A term to add to a matrix: `u vᵀ + v uᵀ`.
pub(super) type Outer<'a, const N: usize> = Option<[&'a [f64; N]; 2]>;

impl<const N: usize> Symmetric<N> {
    pub const ZERO: Self = {
        assert!(N.is_multiple_of(2));
        Symmetric {
            others: [[0; N]; N],
            main: [0.0; N],
        }
    };

    pub fn row(&self, i: usize) -> [f64; N] {
        let mut row = [0.0; N];
        row[i] = self.main[i];
        for (offset, diagonal) in (1..).zip(self.others()) {
            let before = (i + N - offset) % N;
            row[(i + offset) % N] = diagonal[i];
            row[before] = diagonal[before];
        }
        row
    }

    /// Makes a row and its column zero, and returns what they were.
    pub fn take_row(&mut self, i: usize) -> [f64; N] {
        let row = self.row(i);
        self.main[i] = 0.0;
        for (offset, diagonal) in (1..).zip(self.others_mut()) {
            diagonal[i] = 0.0;
            diagonal[(i + N - offset) % N] = 0.0;
        }
        row
    }

    /// The sum of the sizes of all entries.
    #[inline(always)]
    pub fn norm(&self) -> f64 {
        let mut columns = self.main.map(f64::abs);
        for (offset, diagonal) in (1..).zip(self.others()) {
            for i in 0..N {
                columns[i] += Self::copies(offset) * diagonal[i].abs();
            }
        }
        total_size(&columns)
    }

    /// The same for each row.
    #[inline(always)]
    pub fn row_norms(&self) -> [f64; N] {
        let mut norms = self.main.map(f64::abs);
        for (offset, diagonal) in (1..=N / 2).zip(self.others()) {
            let share = 0.5 * Self::copies(offset);
            for i in 0..N {
                norms[i] += share * (diagonal[i].abs() + diagonal[(i + N - offset) % N].abs());
            }
        }
        norms
    }

    /// Σ entryᵢⱼ tᵢ tⱼ.
    #[inline(always)]
    pub fn form(&self, t: &[f64; N]) -> f64 {
        let (twice, mut columns) = ([*t; 2], [0.0; N]);
        for offset in 0..=N / 2 {
            let (diagonal, ahead) = (self.diagonal(offset), turned(&twice, offset));
            for i in 0..N {
                columns[i] += Self::copies(offset) * diagonal[i] * ahead[i];
            }
        }
        dot(&columns, t)
    }

    /// Becomes `p · a + q · b`, plus `outer`, and returns its norm. Without an `a`, it takes itself.
    #[inline(always)]
    pub fn set_combination(
        &mut self,
        (p, a): (f64, Option<&Self>),
        (q, b): (f64, &Self),
        outer: Outer<N>,
    ) -> f64 {
        let outer = outer.map(|[u, v]| ([*u; 2], [*v; 2]));
        let mut columns = [0.0; N];
        for offset in 0..=N / 2 {
            let (a, b) = (a.unwrap_or(self).diagonal(offset), b.diagonal(offset));
            let mut entries = [0.0; N];
            for i in 0..N {
                entries[i] = p * a[i] + q * b[i];
            }
            if let Some((u, v)) = &outer {
                let (u_ahead, v_ahead) = (turned(u, offset), turned(v, offset));
                for i in 0..N {
                    entries[i] += u[0][i] * v_ahead[i] + u_ahead[i] * v[0][i];
                }
            }
            for i in 0..N {
                columns[i] += Self::copies(offset) * entries[i].abs();
            }
            *self.diagonal_mut(offset) = entries;
        }
        total_size(&columns)
    }

    #[inline(always)]
    pub fn set_multiple(&mut self, a: &Self, factor: f64) {
        for offset in 0..=N / 2 {
            let mut entries = *a.diagonal(offset);
            for entry in &mut entries {
                *entry *= factor;
            }
            *self.diagonal_mut(offset) = entries;
        }
    }

    /// How many entries of the matrix each one on this diagonal stands for.
    #[inline(always)]
    fn copies(offset: usize) -> f64 {
        if offset == 0 || offset == N / 2 {
            1.0
        } else {
            2.0
        }
    }

    #[inline(always)]
    fn diagonal(&self, offset: usize) -> &[f64; N] {
        match offset {
            0 => &self.main,
            _ => &self.others()[offset - 1],
        }
    }

    #[inline(always)]
    fn diagonal_mut(&mut self, offset: usize) -> &mut [f64; N] {
        match offset {
            0 => &mut self.main,
            _ => &mut self.others_mut()[offset - 1],
        }
    }

    #[inline(always)]
    fn others(&self) -> &[[f64; N]] {
        cast_slice(self.others.as_flattened()).as_chunks().0
    }

    #[inline(always)]
    fn others_mut(&mut self) -> &mut [[f64; N]] {
        let entries = cast_slice_mut(self.others.as_flattened_mut());
        entries.as_chunks_mut().0
    }
}

impl<const N: usize> Neg for Symmetric<N> {
    type Output = Self;
    fn neg(mut self) -> Self {
        let others = self.others_mut().as_flattened_mut();
        others.iter_mut().for_each(|entry| *entry = -*entry);
        self.main = self.main.map(f64::neg);
        self
    }
}

/// Σ |term|, in four sums so that the additions can use vector instructions.
#[inline(always)]
pub(super) fn total_size<const N: usize>(terms: &[f64; N]) -> f64 {
    let mut sums = [0.0; 4];
    for k in 0..N {
        sums[k % 4] += terms[k].abs();
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

#[inline(always)]
pub(super) fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    (0..N).map(|k| a[k] * b[k]).sum()
}

/// The entries i + `offset` of a vector, which is given twice so that the index can wrap round.
#[inline(always)]
fn turned<const N: usize>(twice: &[[f64; N]; 2], offset: usize) -> &[f64] {
    &twice.as_flattened()[offset..offset + N]
}
