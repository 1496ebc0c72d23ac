//! One variable of the interior-point method, and its part of a Newton step.

/// A step that would carry a gap or a multiplier to 0 leaves this part of it.
const LEFT: f64 = 0.1;

/// A variable between two bounds. Each array has the lower bound's number first.
#[derive(Clone, Copy, Default)]
pub(super) struct Boxed {
    /// How far it is from each bound.
    pub gaps: [f64; 2],
    pub multipliers: [f64; 2],
}

impl Boxed {
    /// At `amount` above its lower bound and with this `profit`. No gap times its multiplier is below `barrier`.
    pub fn new(amount: f64, width: f64, profit: f64, barrier: f64) -> Self {
        let [low, high] = [barrier / amount, barrier / (width - amount)];
        Self { gaps: [amount, width - amount], multipliers: [low.max(high - profit), high.max(low + profit)] }
    }

    #[inline(always)]
    pub fn amount(&self) -> f64 {
        self.gaps[0]
    }

    /// Raises each product to `least`, with the same profit.
    pub fn centre(&mut self, least: f64) {
        let [width, near] = [self.gaps[0] + self.gaps[1], self.gaps[0].min(self.gaps[1])];
        let end = usize::from(self.gaps[1] < self.gaps[0]);
        let gap = (least / (self.multipliers[end] + 4.0 * least / width)).max(near);
        (self.gaps[end], self.gaps[1 - end]) = (gap, self.gaps[1 - end] - (gap - near));
        let lift = [0, 1].map(|end| least / self.gaps[end] - self.multipliers[end]);
        self.multipliers = self.multipliers.map(|own| own + lift[0].max(lift[1]).max(0.0));
    }

    /// Each gap times its multiplier.
    #[inline(always)]
    pub fn products(&self) -> [f64; 2] {
        [self.gaps[0] * self.multipliers[0], self.gaps[1] * self.multipliers[1]]
    }

    /// How fast the amount grows with the profit.
    #[inline(always)]
    pub fn slope(&self) -> f64 {
        self.gaps[0] * self.gaps[1]
            / (self.multipliers[0] * self.gaps[1] + self.multipliers[1] * self.gaps[0])
    }

    /// The profit, plus what else it takes to bring the products to these `parts` of themselves.
    #[inline(always)]
    pub fn pull(&self, parts: [f64; 2]) -> f64 {
        self.multipliers[1] * (1.0 - parts[1]) - self.multipliers[0] * (1.0 - parts[0])
    }

    /// What a step adds to the gaps and the multipliers, as parts of them, if it adds `change` to the amount.
    #[inline(always)]
    pub fn growth(&self, parts: [f64; 2], change: f64) -> Self {
        let gaps = [change / self.gaps[0], -change / self.gaps[1]];
        Self { gaps, multipliers: [parts[0] - 1.0 - gaps[0], parts[1] - 1.0 - gaps[1]] }
    }

    /// Takes these `lengths` of the `growth` of the gaps and of the multipliers, as far as that keeps them positive.
    /// Both multipliers are raised alike for that, so the profit takes its whole step.
    #[inline(always)]
    pub fn advance(&mut self, growth: Self, lengths: [f64; 2]) {
        let Self { gaps, multipliers } = *self;
        let change =
            (lengths[0] * growth.gaps[0] * gaps[0]).max((LEFT - 1.0) * gaps[0]).min((1.0 - LEFT) * gaps[1]);
        let new = [0, 1].map(|end| multipliers[end] * (1.0 + lengths[1] * growth.multipliers[end]));
        let least = multipliers.map(|own| LEFT * own);
        let lift = (least[0] - new[0]).max(least[1] - new[1]).max(0.0);
        self.gaps = [gaps[0] + change, gaps[1] - change];
        self.multipliers = [0, 1].map(|end| (new[end] + lift).max(least[end]));
    }
}
