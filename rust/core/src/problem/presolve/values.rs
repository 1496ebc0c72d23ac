//! The values of a presolved problem: the caller's own, or a copy once presolve or the lot changes them.

use std::borrow::Cow;

use ndarray::{Array2, CowArray, Ix2, ShapeBuilder};
use smallvec::SmallVec;

use super::renumbering::{Renumbering, sum};
use crate::{Dense, FORBIDDEN, Matrix, Result, Run, Sparse};

#[derive(Debug)]
pub(super) enum Values<'a> {
    Dense {
        values: CowArray<'a, f64, Ix2>,
        forbidden: Option<CowArray<'a, bool, Ix2>>,
        missing: Option<f64>,
    },
    Sparse {
        agents: usize,
        starts: Cow<'a, [usize]>,
        rows: Cow<'a, [u32]>,
        values: Cow<'a, [f64]>,
        absent: f64,
    },
}

impl<'a> From<Matrix<'a>> for Values<'a> {
    fn from(matrix: Matrix<'a>) -> Self {
        match matrix {
            Matrix::Dense(Dense { values, forbidden, missing }) => {
                Self::Dense { values: values.into(), forbidden: forbidden.map(Into::into), missing }
            }
            Matrix::Sparse(Sparse { agents, starts, rows, values, absent }) => Self::Sparse {
                agents,
                starts: starts.into(),
                rows: rows.into(),
                values: values.into(),
                absent,
            },
        }
    }
}

impl Values<'_> {
    pub fn matrix(&self) -> Matrix<'_> {
        match self {
            Self::Dense { values, forbidden, missing } => Matrix::Dense(Dense {
                values: values.view(),
                forbidden: forbidden.as_ref().map(|mask| mask.view()),
                missing: *missing,
            }),
            Self::Sparse { agents, starts, rows, values, absent } => {
                Matrix::Sparse(Sparse { agents: *agents, starts, rows, values, absent: *absent })
            }
        }
    }

    /// A copy of `source` in the new numbering. A merged item is worth the sum of its members.
    pub fn renumbered(source: &Matrix, new: &Renumbering, run: &Run) -> Result<Self> {
        let (agents, items) = new.shape();
        let Matrix::Sparse(sparse) = source else {
            let value = |agent: usize, members: &[u32]| match members {
                [item] => source.get(agent, *item as usize),
                _ => sum(members.iter().map(|&item| source.get(agent, item as usize))),
            };
            let (by_columns, mut values) = (is_by_columns(source), Vec::with_capacity(agents * items));
            // If items only change places, a row that lies in one piece is read several times as fast.
            let order = new.members.entries();
            let rows = source.by_rows().filter(|_| order.len() == items && !by_columns);
            let rows = rows.as_ref().map(|rows| rows.strip(0..source.items()));
            for line in 0..if by_columns { items } else { agents } {
                run.check()?;
                if let Some(rows) = &rows {
                    let row = rows[new.agents[line]];
                    values.extend(order.iter().map(|&item| row[item as usize]));
                } else if by_columns {
                    values.extend(new.agents.iter().map(|&agent| value(agent, new.members.of(line))));
                } else {
                    values.extend((0..items).map(|item| value(new.agents[line], new.members.of(item))));
                }
            }
            let values = Array2::from_shape_vec((agents, items).set_f(by_columns), values);
            let values = values.expect("there is a value for each cell").into();
            return Ok(Self::Dense { values, forbidden: None, missing: None });
        };
        Ok(Self::of_columns(agents, items, sparse.absent, |item, column| {
            let (members, mut entries) = (new.members.of(item), SmallVec::<[_; 16]>::new());
            for &member in members {
                let stored = sparse.column(member as usize);
                entries.extend(stored.entries().map(|(agent, value)| (new.agent_at[agent], value)));
            }
            entries.sort_unstable_by_key(|entry| entry.0);
            for own in entries.chunk_by(|one, other| one.0 == other.0) {
                let absent = if own.len() < members.len() { sparse.absent } else { 0.0 };
                column.push((own[0].0, sum(own.iter().map(|entry| entry.1)) + absent));
            }
        }))
    }

    /// Forbids the pairs, each an item and then an agent.
    pub fn forbid(&mut self, mut pairs: Vec<[usize; 2]>) {
        let by_columns = is_by_columns(&self.matrix());
        if let Self::Dense { values, forbidden, .. } = self {
            let mask = forbidden
                .get_or_insert_with(|| Array2::from_elem(values.dim().set_f(by_columns), false).into());
            let mut mask = mask.view_mut();
            pairs.iter().for_each(|&[item, agent]| mask[[agent, item]] = true);
        } else if let Matrix::Sparse(sparse) = self.matrix() {
            pairs.sort_unstable();
            let mut pairs = pairs.into_iter().peekable();
            *self =
                Self::of_columns(sparse.agents, sparse.starts.len() - 1, sparse.absent, |item, column| {
                    while let Some([_, agent]) = pairs.next_if(|pair| pair[0] == item) {
                        column.push((agent, FORBIDDEN));
                    }
                    column.extend(sparse.column(item).entries());
                    column.sort_by_key(|entry| entry.0);
                    column.dedup_by_key(|entry| entry.0);
                });
        }
    }

    /// `list` gives the agents and values of an item, in order of agents.
    fn of_columns(
        agents: usize,
        items: usize,
        absent: f64,
        mut list: impl FnMut(usize, &mut Vec<(usize, f64)>),
    ) -> Self {
        let (mut starts, mut rows, mut values, mut column) = (vec![0], Vec::new(), Vec::new(), Vec::new());
        for item in 0..items {
            list(item, &mut column);
            for (agent, value) in column.drain(..).filter(|entry| entry.1 != absent) {
                rows.push(agent as u32);
                values.push(value);
            }
            starts.push(rows.len());
        }
        Self::Sparse { agents, starts: starts.into(), rows: rows.into(), values: values.into(), absent }
    }
}

fn is_by_columns(matrix: &Matrix) -> bool {
    matches!(matrix, Matrix::Dense(dense) if dense.values.strides()[0].abs() < dense.values.strides()[1].abs())
}
