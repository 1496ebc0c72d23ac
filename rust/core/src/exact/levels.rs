//! The sorted scores of the best allocation so far, and the ways in which another could beat them.

use super::space::Space;
use super::thresholds::Thresholds;
use crate::problem::scoring::rank;

/// Scores that count as equal.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Level {
    score: f64,
    /// How far rounding may have moved that score.
    error: f64,
    agents: usize,
}

impl Level {
    /// The least utility at which `agent` counts as being on this level.
    fn bottom(&self, space: &Space, agent: usize) -> f64 {
        space.unit.reaching(&space.scoring(), agent, self.score, self.error + space.errors[agent])
    }

    /// The least utility at which `agent` counts as being above it.
    fn top(&self, space: &Space, agent: usize) -> f64 {
        space.unit.exceeding(&space.scoring(), agent, self.score, self.error + space.errors[agent])
    }
}

/// Levels from the lowest up.
#[derive(Clone, Debug)]
pub(super) struct Levels(Vec<Level>);

impl Levels {
    pub fn of(space: &Space, utilities: &[f64]) -> Self {
        let score =
            |agent: usize| space.unit.score(&space.scoring(), agent, utilities[agent], space.errors[agent]);
        // A score of 0 has been rid of its error.
        let error = |agent: usize| if score(agent) == 0.0 { 0.0 } else { space.errors[agent] };
        let mut agents: Vec<usize> = (0..utilities.len()).collect();
        agents.sort_by_cached_key(|&agent| rank(score(agent)));
        let mut levels: Vec<Level> = Vec::new();
        for agent in agents {
            match levels.last_mut() {
                Some(level) if utilities[agent] < level.top(space, agent) => level.agents += 1,
                _ => levels.push(Level { score: score(agent), error: error(agent), agents: 1 }),
            }
        }
        Self(levels)
    }

    /// The least utility at which `agent` is above the minimum.
    pub fn above_minimum(&self, space: &Space, agent: usize) -> f64 {
        self.0[0].top(space, agent)
    }

    /// The number of stages that between them hold every leximin-better allocation.
    pub fn stages(&self) -> usize {
        self.0.len() + 1
    }

    /// Stage 0 asks for a higher minimum. Each later one asks for fewer agents on one level, and for no more on
    /// any level below it. `None` where that is what stage 0 asked.
    pub fn thresholds(&self, space: &Space, stage: usize) -> Option<Thresholds> {
        if stage == 1 && self.0[0].agents == 1 {
            return None;
        }
        let mut counts = vec![space.agents()];
        self.0[..stage].iter().for_each(|level| counts.push(counts[counts.len() - 1] - level.agents));
        counts[stage] += usize::from(stage > 0);
        let need = |agent: usize, threshold: usize| match threshold < stage {
            true => self.0[threshold].bottom(space, agent),
            false => self.0[stage.saturating_sub(1)].top(space, agent),
        };
        Some(Thresholds::new(space.agents(), counts, need))
    }

    /// What keeps as many agents on or above each of the lowest `count` levels.
    pub fn thresholds_to_equal(&self, space: &Space, count: usize) -> Thresholds {
        let above = |left: &mut usize, level: &Level| Some(std::mem::replace(left, *left - level.agents));
        let counts = self.0.iter().take(count).scan(space.agents(), above).collect();
        Thresholds::new(space.agents(), counts, |agent, threshold| self.0[threshold].bottom(space, agent))
    }

    /// The number of first stages that ask the same here as in `other`.
    pub fn stages_shared(&self, other: &Self) -> usize {
        let same = self.0.iter().zip(&other.0).take_while(|(one, other)| one == other).count();
        let [one, other] = [self, other].map(|levels| (levels.0[0].score, levels.0[0].error));
        same + usize::from(one == other)
    }

    /// The score of `agent` at `utility`, or that of the level which it counts as being on.
    pub fn snap(&self, space: &Space, agent: usize, utility: f64) -> f64 {
        let passed = self.0.partition_point(|level| utility >= level.top(space, agent));
        let level = self.0.get(passed).filter(|level| utility >= level.bottom(space, agent));
        level.map_or_else(|| space.scoring().score(agent, utility), |level| level.score)
    }

    /// Each agent's level, lowest first.
    pub fn scores(&self) -> Vec<f64> {
        self.0.iter().flat_map(|level| std::iter::repeat_n(level.score, level.agents)).collect()
    }
}
