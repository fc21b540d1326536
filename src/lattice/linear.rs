//! Exact linear algebra in any dimension, on `i128` where that cannot overflow and on `BigInt` elsewhere.

use num_bigint::BigInt;
use num_traits::{NumAssignRef, NumRef, Signed};

/// `i128` or `BigInt`.
pub(crate) trait ExactInteger:
    Clone + Ord + Signed + NumRef + NumAssignRef + From<i32> + From<i64> + From<i128> + Into<BigInt>
{
}

impl ExactInteger for i128 {}
impl ExactInteger for BigInt {}

/// Whether `i128` holds sums of a few products of two determinants. Their matrices have `order`
/// rows and entries of at most `largest`, but for one column that is `stretch` times larger.
pub(crate) fn fits_i128(order: usize, largest: i64, stretch: i64) -> bool {
    let bits = |value: u64| value.next_power_of_two().ilog2() as usize;
    // Hadamard's bound, squared.
    order * (2 * bits(largest as u64) + bits(order as u64)) + 2 * bits(stretch as u64) <= 120
}

/// The dot product over the length of the shorter.
#[inline]
pub(crate) fn product<T: ExactInteger, U: Clone + Into<T>>(a: &[T], b: &[U]) -> T {
    a.iter().zip(b).fold(T::zero(), |sum, (a, b)| sum + b.clone().into() * a)
}

/// Brings `matrix`, stored by rows, to a multiple of its reduced echelon form without fractions
/// (Bareiss). Returns the pivot column of each independent row.
pub(crate) fn eliminate<T: ExactInteger>(matrix: &mut [T], columns: usize) -> Vec<usize> {
    let rows = matrix.len() / columns;
    let mut pivots = Vec::with_capacity(rows);
    let mut previous = T::one();
    for column in 0..columns {
        let top = pivots.len();
        let Some(found) = (top..rows).find(|row| !matrix[row * columns + column].is_zero()) else {
            continue;
        };
        for k in 0..columns {
            matrix.swap(top * columns + k, found * columns + k);
        }
        let pivot = matrix[top * columns + column].clone();
        for row in (0..rows).filter(|&row| row != top) {
            let factor = matrix[row * columns + column].clone();
            for k in 0..columns {
                let crossed = pivot.clone() * &matrix[row * columns + k]
                    - factor.clone() * &matrix[top * columns + k];
                matrix[row * columns + k] =
                    if top == 0 || crossed.is_zero() { crossed } else { crossed / &previous };
            }
        }
        previous = pivot;
        pivots.push(column);
    }
    pivots
}

/// The vector of minors that is perpendicular to the `columns − 1` rows of `matrix`, or `None`
/// when they are dependent.
pub(crate) fn perpendicular<T: ExactInteger>(matrix: &mut [T], columns: usize) -> Option<Vec<T>> {
    let pivots = eliminate(matrix, columns);
    if pivots.len() + 1 != columns {
        return None;
    }
    let free = (0..columns).find(|column| !pivots.contains(column))?;
    let mut vector = vec![matrix[pivots[0]].clone(); columns];
    for (row, &column) in pivots.iter().enumerate() {
        vector[column] = -matrix[row * columns + free].clone();
    }
    Some(vector)
}
