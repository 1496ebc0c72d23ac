//! A symmetric matrix whose rows each start at some column, and its LDLᵀ factors, which fit in the same space.

use multiversion::multiversion;

/// Each diagonal entry is raised by this part, so that a row which follows from the others still has a pivot.
const REGULARISATION: f64 = 1e-12;
/// A pivot that has fallen to this part of its diagonal entry is rounding error. Its unknown is left at 0.
const LOST: f64 = 1e-14;

pub(super) struct Skyline {
    /// Where each row ends among the entries, with its diagonal entry last.
    ends: Vec<usize>,
    entries: Vec<f64>,
}

impl Skyline {
    /// Zeros, from the given first column of each row to the diagonal.
    pub fn new(firsts: impl Iterator<Item = usize>) -> Self {
        let mut ends = vec![0];
        firsts.enumerate().for_each(|(row, first)| ends.push(ends[row] + row + 1 - first));
        Self { entries: vec![0.0; ends[ends.len() - 1]], ends }
    }

    /// The entry at a `column` from the first of `row` to its diagonal.
    #[inline(always)]
    pub fn at(&mut self, row: usize, column: usize) -> &mut f64 {
        &mut self.entries[self.ends[row + 1] + column - row - 1]
    }

    /// Replaces the matrix by its factors, without pivoting. It must be quasi-definite (Vanderbei, 1995).
    pub fn factorise(&mut self) {
        factorise(&self.ends, &mut self.entries);
    }

    /// Turns `vector` into the solution for it, once the matrix is factorised.
    pub fn solve(&self, vector: &mut [f64]) {
        solve(&self.ends, &self.entries, vector);
    }
}

/// Each diagonal entry becomes one over its pivot.
#[multiversion(targets("x86_64+avx2"))]
fn factorise(ends: &[usize], entries: &mut [f64]) {
    for row in 0..ends.len() - 1 {
        let (above, own) = entries[..ends[row + 1]].split_at_mut(ends[row]);
        let (diagonal, own) = own.split_last_mut().expect("a row has its diagonal");
        let first = row - own.len();
        for column in first..row {
            own[column - first] -=
                dot_of_ends(&own[..column - first], &above[ends[column]..ends[column + 1] - 1]);
        }
        let mut pivot = *diagonal * (1.0 + REGULARISATION);
        for (entry, end) in own.iter_mut().zip(&ends[first + 1..]) {
            let multiple = *entry * above[end - 1];
            pivot -= multiple * std::mem::replace(entry, multiple);
        }
        *diagonal = if pivot * diagonal.signum() > LOST * diagonal.abs() { pivot.recip() } else { 0.0 };
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn solve(ends: &[usize], entries: &[f64], vector: &mut [f64]) {
    let left = |row: usize| &entries[ends[row]..ends[row + 1] - 1];
    (0..vector.len()).for_each(|row| vector[row] -= dot_of_ends(left(row), &vector[..row]));
    vector.iter_mut().zip(&ends[1..]).for_each(|(number, end)| *number *= entries[end - 1]);
    for row in (0..vector.len()).rev() {
        let (own, left) = (vector[row], left(row));
        vector[row - left.len()..row].iter_mut().zip(left).for_each(|(number, entry)| *number -= own * entry);
    }
}

/// The dot product of two slices that are lined up at their ends.
#[inline(always)]
pub(super) fn dot_of_ends(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) =
        (a[a.len() - length..].as_chunks::<8>(), b[b.len() - length..].as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    ((sums[0] + sums[4]) + (sums[1] + sums[5])) + ((sums[2] + sums[6]) + (sums[3] + sums[7])) + rest
}

#[cfg(test)]
mod tests {
    use super::Skyline;

    #[test]
    fn a_solve_undoes_a_matrix_with_a_negative_corner() {
        let mut rng = fastrand::Rng::with_seed(0);
        for size in 1..40 {
            let firsts: Vec<_> = (0..size).map(|row| rng.usize(..=row)).collect();
            let mut matrix = Skyline::new(firsts.iter().copied());
            let (wanted, mut vector): (Vec<_>, _) = ((0..size).map(|_| rng.f64()).collect(), vec![0.0; size]);
            for row in 0..size {
                for column in firsts[row]..row {
                    *matrix.at(row, column) = rng.f64();
                    vector[row] += *matrix.at(row, column) * wanted[column];
                    vector[column] += *matrix.at(row, column) * wanted[row];
                }
                *matrix.at(row, row) = if row + 3 < size { 50.0 } else { -50.0 };
                vector[row] += *matrix.at(row, row) * wanted[row];
            }
            matrix.factorise();
            matrix.solve(&mut vector);
            assert!(vector.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 1e-10));
        }
    }
}
