//! Solves small systems of normal equations.

/// The lower factor of a positive definite matrix.
pub(super) struct Cholesky<const N: usize>(pub [[f64; N]; N]);

impl<const N: usize> Cholesky<N> {
    pub(super) fn of(mut matrix: [[f64; N]; N]) -> Self {
        for row in 0..N {
            for column in 0..=row {
                let known: f64 = (0..column).map(|k| matrix[row][k] * matrix[column][k]).sum();
                let rest = matrix[row][column] - known;
                matrix[row][column] = if row == column {
                    rest.max(1e-9).sqrt()
                } else {
                    rest / matrix[column][column]
                };
            }
        }
        Self(matrix)
    }

    /// The components of a right-hand side along the terms, each made orthogonal to those before it.
    pub(super) fn forward(&self, mut values: [f64; N]) -> [f64; N] {
        for row in 0..N {
            let known: f64 = (0..row).map(|k| self.0[row][k] * values[k]).sum();
            values[row] = (values[row] - known) / self.0[row][row];
        }
        values
    }

    pub(super) fn backward(&self, mut values: [f64; N]) -> [f64; N] {
        for row in (0..N).rev() {
            let known: f64 = (row + 1..N).map(|k| self.0[k][row] * values[k]).sum();
            values[row] = (values[row] - known) / self.0[row][row];
        }
        values
    }
}
