//! A parametric dual simplex method that goes up through the levels of leximin on one basis.
//!
//! Every rising agent has a floor that moves with one parameter, the level. As that rises the point moves in
//! a straight line, until a basic variable meets a bound, and a dual pivot turns the line. The ratio test
//! uses an *objective*, the sum of utilities under the estimated weights, which affects only speed. If no
//! pair at all can enter, the pivot row is a Farkas proof that the level cannot be raised. The agents that it
//! weighs are stuck, whatever it prices is fixed for good, and the level rises on for the rest.

mod crash;
mod face;
pub mod levels;
mod listing;
mod min_keys;
pub mod pivots;
mod ray;
mod restart;
pub mod sum;
pub mod tableau;
