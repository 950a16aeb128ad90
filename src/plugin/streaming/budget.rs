//! From what each texture needs to the size that it gets.
//!
//! Each step up from a texture's smallest size is a bid for its extra bytes. The bids are served in the order
//! of their ranks, as far as they fit.

use super::textures::Need;
use crate::read::plan::Step;

/// A level that is loaded counts as this much more visible or near, so that two textures do not take turns.
const KEEPS_ITS_PLACE: f32 = 1.5;

/// Steps are counted from the largest size, which is 0.
#[derive(Clone, Copy)]
pub struct Demand<'a> {
    pub steps: &'a [Step],
    pub has: usize,
    pub visible: Need,
    pub nearby: Need,
    /// Something that is not measured may be showing it.
    pub is_unused: bool,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Tier {
    /// By how many levels the step is short of the need, from the most. So all give up one before any gives up two.
    Visible {
        short_by: std::cmp::Reverse<u32>,
    },
    Nearby,
    /// By the step's place from the smallest size.
    Unused {
        height: u32,
    },
    /// Nothing needs it, but it is loaded.
    Kept {
        height: u32,
    },
}

impl Demand<'_> {
    /// The bid for `step`, if there is one. Within a tier, the higher priority comes first.
    fn bid(&self, step: usize) -> Option<(Tier, f32)> {
        let bonus = if step >= self.has { KEEPS_ITS_PLACE } else { 1.0 };
        let height = (self.steps.len() - step) as u32;
        let needs = |need: Need| need.step.filter(|&needed| needed <= step);
        Some(match (needs(self.visible), needs(self.nearby)) {
            (Some(needed), _) => {
                let short_by = std::cmp::Reverse(self.steps[step].mip - self.steps[needed].mip);
                (Tier::Visible { short_by }, self.visible.priority * bonus)
            }
            (_, Some(_)) => (Tier::Nearby, self.nearby.priority * bonus),
            _ if self.is_unused => (Tier::Unused { height }, bonus),
            _ if step >= self.has => (Tier::Kept { height }, self.nearby.priority),
            _ => return None,
        })
    }
}

/// The step of each texture. All get their smallest, even if those alone are over the budget.
pub fn share(budget: u64, demands: &[Demand]) -> Vec<usize> {
    let mut given = Vec::from_iter(demands.iter().map(|demand| demand.steps.len() - 1));
    let (mut room, mut bids) = (budget, Vec::new());
    for (number, demand) in demands.iter().enumerate() {
        room = room.saturating_sub(demand.steps[given[number]].bytes);
        bids.extend((0..given[number]).rev().map_while(|step| {
            let (tier, priority) = demand.bid(step)?;
            // The bits of floats that are not negative have their order.
            Some((tier, !priority.max(0.0).to_bits(), number as u32, !(step as u32)))
        }));
    }
    bids.sort_unstable();
    for (_, _, number, step) in bids {
        let (steps, given, step) =
            (demands[number as usize].steps, &mut given[number as usize], !step as usize);
        let extra = steps[step].bytes - steps[step + 1].bytes;
        if *given == step + 1 && extra <= room {
            (*given, room) = (step, room - extra);
        }
    }
    given
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Calls `check` with random budgets and demands, and what each demand is given.
    fn for_random_worlds(check: impl Fn(u64, &[Demand], &[usize])) {
        for seed in 0..3000 {
            let mut random = fastrand::Rng::with_seed(seed);
            let ladder = |_| {
                let (count, least) = (random.u32(1..7), random.u64(1..5));
                Vec::from_iter(
                    (0..count).map(|mip| Step { mip, bytes: least << (2 * (count - 1 - mip)) }),
                )
            };
            let ladders = Vec::from_iter((0..seed % 12).map(ladder));
            let demands = Vec::from_iter(ladders.iter().map(|steps| {
                let [visible, nearby] = [(); 2].map(|()| Need {
                    step: random.bool().then(|| random.usize(..steps.len())),
                    priority: random.u8(..6).into(),
                });
                let is_unused = visible.step.or(nearby.step).is_none() && random.bool();
                Demand { steps, has: random.usize(..steps.len()), visible, nearby, is_unused }
            }));
            let budget = random.u64(..8000) >> random.u32(..8);
            check(budget, &demands, &share(budget, &demands));
        }
    }

    fn bytes(demands: &[Demand], steps: impl IntoIterator<Item = usize>) -> u64 {
        demands.iter().zip(steps).map(|(demand, step)| demand.steps[step].bytes).sum()
    }

    fn smallest(demand: &Demand) -> usize {
        demand.steps.len() - 1
    }

    #[test]
    fn it_is_never_over_the_budget_unless_the_smallest_sizes_are() {
        for_random_worlds(|budget, demands, given| {
            let least = bytes(demands, demands.iter().map(smallest));
            assert!(bytes(demands, given.to_vec()) <= budget.max(least));
        });
    }

    #[test]
    fn a_level_that_is_needed_or_loaded_is_left_out_only_if_it_has_no_room() {
        for_random_worlds(|budget, demands, given| {
            let room = budget.saturating_sub(bytes(demands, given.to_vec()));
            for (demand, &step) in demands.iter().zip(given) {
                let wishes =
                    [demand.visible.step, demand.nearby.step, demand.is_unused.then_some(0)];
                let most = wishes.into_iter().flatten().fold(demand.has, usize::min);
                assert!(step >= most, "nothing is loaded that is not needed");
                assert!(
                    step == most || demand.steps[step - 1].bytes - demand.steps[step].bytes > room
                );
            }
        });
    }

    #[test]
    fn once_each_has_what_it_was_given_the_same_needs_change_nothing() {
        for_random_worlds(|budget, demands, given| {
            let loaded =
                Vec::from_iter(demands.iter().zip(given).map(|(it, &has)| Demand { has, ..*it }));
            assert_eq!(share(budget, &loaded), given);
        });
    }

    #[test]
    fn none_that_is_visible_gives_up_more_levels_than_all_would_have_to() {
        for_random_worlds(|budget, demands, given| {
            let short_by = |levels: usize| {
                demands.iter().map(move |it| {
                    it.visible.step.map_or(usize::MAX, |step| step + levels).min(smallest(it))
                })
            };
            if let Some(levels) = (0..7).find(|&levels| bytes(demands, short_by(levels)) <= budget)
            {
                assert!(given.iter().zip(short_by(levels)).all(|(&given, most)| given <= most));
            }
        });
    }

    #[test]
    fn what_is_left_goes_to_the_nearest_then_to_the_unused_and_last_to_what_is_only_loaded() {
        let steps = &[Step { mip: 0, bytes: 4 }, Step { mip: 1, bytes: 1 }];
        let none = Demand {
            steps,
            has: 1,
            visible: Need::default(),
            nearby: Need::default(),
            is_unused: false,
        };
        let need = |priority| Need { step: Some(0), priority };
        let demands = [
            Demand { has: 0, ..none },
            Demand { is_unused: true, ..none },
            Demand { nearby: need(1.0), has: 0, ..none },
            Demand { nearby: need(2.0), ..none },
            Demand { visible: need(0.0), ..none },
        ];
        for served in 0..=5 {
            let expected = Vec::from_iter((0..5).map(|number| usize::from(number < 5 - served)));
            assert_eq!(share(5 + 3 * served, &demands), expected);
        }
    }
}
