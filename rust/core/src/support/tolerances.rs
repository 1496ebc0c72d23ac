//! Every tolerance of the core, with its reason. Settings that only steer a heuristic stay beside it.

// The tolerance of a result, and the parts of it that solvers may use up.

/// Two sums are equal if they differ by this part of the sizes of their terms. Every check uses it, and a
/// gain of less than this part of a utility is no gain.
pub const TOLERANCE: f64 = 1e-9;
/// A toll can dwarf the weighted values beside it and cancel in the end. It counts for only this part of its
/// size in the tolerance, which covers its rounding errors and hides little else.
pub const TOLL_PART: f64 = 0.01;
/// Bids this close are tied. It is just inside [`TOLERANCE`].
pub const TIED: f64 = 8e-10;
/// What a search may use up, of an agent's share or in calling a sum of shares whole. The other half is left
/// for its rounding errors.
pub const HALF_TOLERANCE: f64 = 5e-10;
/// What the LP under quotas allows itself when it checks its own optimum.
pub const QUARTER_TOLERANCE: f64 = 2.5e-10;
/// What an early step may use up, so that later ones have room: rounding in keeping everyone within one item,
/// and the LP under quotas in the utility that it gives up to keep its weights within 1e10 of each other.
pub const TENTH_TOLERANCE: f64 = 1e-10;
/// A bid beats another when it is higher by this part: a tenth of [`TOLERANCE`].
pub const OUTBID_MARGIN: f64 = 1e-10;
/// A pair must lead by this much, as a logarithm, to enter the basis. It is well below the margin of a pass
/// over all values, so that a pass never offers a pair that was turned down.
pub const ENTERING_LEAD: f64 = 0.25 * OUTBID_MARGIN;
/// The error of a bid under quotas, as a part of its weighted value. Three such errors make a tie, and are
/// still within [`TOLERANCE`].
pub const BID_ERROR: f64 = 1e-10;

// Rounding errors, each as a part of the sizes of the terms.

/// The error of a long sum, such as a utility: about ten thousand roundings. Scores, or values that should be
/// proportional, are equal if they are this close.
pub const SUM_ERROR: f64 = 1e-12;
/// The error of a few operations, such as those that make a score of one value.
pub const FEW_ROUNDINGS: f64 = 8.0 * f64::EPSILON;
/// Sums in different orders differ by at most this part of what cancels out in them.
pub const CANCELLATION_ERROR: f64 = 16.0 * f64::EPSILON;
/// The error of a compensated sum of bids, each of which may have beaten a higher one by rounding.
pub const BID_SUM_ERROR: f64 = 16.0 * f64::EPSILON;
/// Weights this close have the same top bidders, to within [`BID_SUM_ERROR`].
pub const SAME_WEIGHT: f64 = 4.0 * f64::EPSILON;
/// The error of a sum of logarithms.
pub const LOG_SUM_ERROR: f64 = 32.0 * f64::EPSILON;
/// Two levels of the LP are the same when they are this close. That is far above [`SUM_ERROR`] and far below
/// [`TOLERANCE`].
pub const LEVEL_ERROR: f64 = 1e-11;
/// A level this small is all rounding error.
pub const ZERO_LEVEL: f64 = 1e-15;
/// A share that carries less than this part of the holdings below it in its tree is rounding error.
pub const ZERO_SHARE: f64 = 2e-15;
/// An amount that a trade brings down to this part of what it was has vanished.
pub const VANISHED: f64 = 1e-14;

// The simplex method under quotas.

/// Ten thousand roundings of an `f64`, and well within [`TOLERANCE`].
pub const SINGLE_ERROR: f64 = 2e-12;
/// A hundred million roundings in double-double arithmetic.
pub const DOUBLE_ERROR: f64 = 1e-24;
/// The largest error that rounding may cause in an amount as it is solved afresh.
pub const SOLVING_ERROR: f64 = 1e-7;
/// The largest error that rounding may cause in an amount in one pivot.
pub const PIVOTING_ERROR: f64 = 1e-9;

// Shares that come from outside the core.

/// A given share this close to 0 may stand for 0. It is ten times the default tolerance of LP solvers.
pub const GIVEN_SHARE_ERROR: f64 = 1e-6;
/// Besides [`GIVEN_SHARE_ERROR`], each share of an item may add this much error to their sum.
pub const GIVEN_SUM_ERROR: f64 = 2e-7;
/// A sum of shares this near a whole number is that number, give or take the errors of the LP.
pub const WHOLE_FLOW_ERROR: f64 = 1e-7;
/// Less of an item than this is the LP solver's noise, or not worth moving. Refining puts back any share that
/// is needed.
pub const SMALLEST_SHARE: f64 = 1e-9;

// Gains that a search may take for real.

/// A chain of moves must gain this part of what its first agent stood to gain, or rounding errors could be
/// all that it gains.
pub const LEAST_CHAIN_GAIN: f64 = 1e-9;
/// A smaller gain of one move in the logarithm of the product may be a rounding error.
pub const LEAST_LOG_GAIN: f64 = 1e-11;
/// The same for a series of moves.
pub const LEAST_LOG_RISE: f64 = 1e-10;
/// A gain is at least this many times the difference that still counts as a tie. Otherwise a search could lose a
/// little in each of a few ties, call it a gain to get that back, and never end.
pub const TIES_IN_A_GAIN: f64 = 64.0;
/// How far, in units, a sum may fall short of a multiple of the values' unit and count as reaching it.
pub const UNIT_MARGIN: f64 = 1e-3;

// Underflow, and numbers that lie too far apart.

/// 2 to the power 400. A checker multiplies weights and tolls by it, so that bids neither underflow nor overflow.
pub const WEIGHT_SCALE: f64 = f64::from_bits((1023 + 400) << 52);
/// Rounding tie-breaking costs to whole numbers may move a sum by this part of the smallest, and no more.
pub const COARSEST_COST: f64 = 1e-6;
/// The smallest positive float.
pub const TINIEST: f64 = 5e-324;
/// A value or a score that is smaller than this, and not 0, has too few digits for a search to prove anything.
pub const SMALLEST_SCORE: f64 = 1e-300;
/// Under Nash's rule, if entitlements differ by more than this factor, the rounding errors in the product hide
/// what the least entitled agents get.
pub const WIDEST_ENTITLEMENTS: f64 = 1e6;
/// With weights up to 1 and values up to 1e150, no bid that underflowed can rival a top bid of this size.
/// Smaller ones are compared by their logarithms.
pub const SMALLEST_SAFE_BID: f64 = 1e-150;
/// Beside a weight of 1, a smaller weight than this loses its bids to underflow.
pub const SMALLEST_WEIGHT: f64 = 1e-280;
