//! Moving each texture towards its share of the budget. Room is made before it is taken.

use bevy::{diagnostic::Diagnostics, prelude::*};

use super::{
    DdsStreaming,
    budget::{Demand, share},
    textures::{Streamed, Textures, Usage},
};
use crate::{
    plugin::{
        list::mebibytes,
        live::{Current, LiveTexture, LiveTextures, OwnReloads, State},
    },
    read::plan::Step,
};

/// What the budget was last shared out by, and what came of that.
#[derive(Default)]
pub struct Account {
    claimed: u64,
    /// For each texture. They are kept for as long as any texture has yet to reach its own.
    targets: Vec<Target>,
    /// The bytes of all textures at their smallest.
    least: u64,
    used: u64,
    wanted: u64,
    has_warned_of_smallest: bool,
    has_warned_of_visible: bool,
}

pub fn share_budget(
    mut textures: ResMut<Textures>,
    mut live: ResMut<LiveTextures>,
    mut own: ResMut<OwnReloads>,
    mut account: Local<Account>,
    mut diagnostics: Diagnostics,
    (settings, current): (Res<DdsStreaming>, Current),
) {
    let (room, has_changed) = (live.room.clone(), std::mem::take(&mut textures.have_changed));
    if has_changed || !account.targets.is_empty() || room.claimed() != account.claimed {
        let (all, live, account) = (&mut textures.all, &mut *live, &mut *account);
        // These are counted as textures from here on.
        let mut landed = Vec::new();
        if has_changed {
            landed.extend(
                live.textures.values_mut().filter_map(|texture| texture.stream.claim.take()),
            );
        }
        room.update(|claimed| {
            let claimed = claimed - landed.iter().map(|claim| claim.bytes).sum::<u64>();
            let budget = settings.budget.saturating_sub(claimed);
            let has_other_claims = std::mem::replace(&mut account.claimed, claimed) != claimed;
            if has_changed || has_other_claims || account.targets.is_empty() {
                find_targets(budget, all, live, account);
                account.warn(settings.budget);
            }
            let is_loading = claimed > 0 || !landed.is_empty();
            let progress =
                move_to(&account.targets, (budget, is_loading), all, live, (&mut own, &current));
            account.used = progress.used;
            if progress.is_done {
                account.targets.clear();
            }
            (progress.taken > account.least).then(|| settings.budget.saturating_sub(progress.taken))
        });
    }
    diagnostics.add_measurement(&DdsStreaming::USED, || mebibytes(account.used));
    diagnostics.add_measurement(&DdsStreaming::WANTED, || mebibytes(account.wanted));
}

fn size(texture: &LiveTexture) -> u64 {
    texture.plan.len as u64
}

/// What a texture is to become.
struct Target {
    bytes: u64,
    /// What is in view comes first, from the largest, and then the nearest of the rest.
    priority: f32,
}

fn find_targets(
    budget: u64,
    textures: &[Streamed],
    live: &mut LiveTextures,
    account: &mut Account,
) {
    // The size of each, and whether it must stay so.
    let mut sizes = Vec::with_capacity(textures.len());
    for streamed in textures {
        let Some(texture) = live.textures.get_mut(&streamed.id) else {
            sizes.push(([Step { mip: 0, bytes: 0 }], true));
            continue;
        };
        let needed =
            [streamed.visible.step, streamed.nearby.step, streamed.usage.is_unused().then_some(0)];
        let step = needed.into_iter().flatten().min().unwrap_or(streamed.steps.len() - 1);
        texture.stream.wanted_mip = Some(streamed.steps[step].mip);
        let is_stuck = texture.stream.is_broken || matches!(texture.state, State::Refused(_));
        sizes.push(([Step { mip: texture.plan.first_mip, bytes: size(texture) }], is_stuck));
    }
    let demands = Vec::from_iter(textures.iter().zip(&sizes).map(|(texture, (now, is_stuck))| {
        let &Streamed { visible, nearby, usage, .. } = texture;
        let steps = if *is_stuck { &now[..] } else { &texture.steps };
        let has =
            steps.iter().position(|step| step.bytes <= now[0].bytes).unwrap_or(steps.len() - 1);
        Demand { steps, has, visible, nearby, is_unused: usage.is_unused() }
    }));
    let bytes_at =
        |demand: &Demand, step: usize| demand.steps[step.min(demand.steps.len() - 1)].bytes;
    account.wanted =
        demands.iter().map(|it| bytes_at(it, it.visible.step.unwrap_or(usize::MAX))).sum();
    let targets = demands.iter().zip(share(budget, &demands)).map(|(demand, step)| {
        let is_visible = demand.visible.step.is_some_and(|needed| needed < demand.has);
        let priority =
            if is_visible { demand.visible.priority } else { -demand.nearby.priority.recip() };
        Target { bytes: bytes_at(demand, step), priority }
    });
    account.targets = targets.collect();
    account.least = demands.iter().map(|it| bytes_at(it, usize::MAX)).sum();
}

struct Progress {
    used: u64,
    /// The most bytes that all textures can have before the next look.
    taken: u64,
    is_done: bool,
}

/// Grants each texture its target, or what it has while there is no room yet. While new textures
/// are loading, only the visible ones grow.
fn move_to(
    targets: &[Target],
    (budget, is_loading): (u64, bool),
    textures: &mut [Streamed],
    live: &mut LiveTextures,
    (own, current): (&mut OwnReloads, &Current),
) -> Progress {
    let (mut used, mut taken, mut is_done, mut changes) = (0, 0, true, Vec::new());
    for (number, (streamed, target)) in textures.iter_mut().zip(targets).enumerate() {
        let Some(texture) = live.textures.get_mut(&streamed.id) else { continue };
        let has = size(texture);
        used += has;
        let has_target = has == target.bytes && !texture.state.is_pending();
        is_done &= has_target;
        if has_target && streamed.usage == Usage::Growing {
            streamed.usage = Usage::Grown;
        }
        if let State::Reloading { bytes, .. } = texture.state
            && (bytes as u64 > has.max(target.bytes) || (bytes as u64) < has.min(target.bytes))
        {
            own.cancel(texture);
        }
        // Those that shrink come before all others, from the one that frees most.
        let freed = has.saturating_sub(target.bytes);
        texture.stream.priority = if freed > 0 { 1e20 * freed as f32 } else { target.priority };
        if let State::Reloading { bytes, .. } = texture.state {
            taken += has.max(bytes as u64);
            continue;
        }
        taken += has;
        if !texture.stream.is_broken
            && (streamed.granted != Some(target.bytes) || has != target.bytes)
        {
            changes.push((texture.stream.priority, number, has, texture.state));
        }
    }
    changes.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (priority, number, has, state) in changes {
        let (streamed, target) = (&mut textures[number], targets[number].bytes);
        let growth = target.saturating_sub(has);
        let may_grow = taken + growth <= budget && (priority >= 0.0 || !is_loading);
        let bytes = if growth == 0 || may_grow { target } else { has };
        taken += bytes.saturating_sub(has);
        let is_under_way = matches!(state, State::Queued { .. }) == (bytes != has);
        if streamed.granted.replace(bytes) != Some(bytes) || !is_under_way {
            live.grant(streamed.id, bytes, current.wanted());
        }
    }
    Progress { used, taken, is_done }
}

impl Account {
    fn warn(&mut self, budget: u64) {
        let [budget, least, wanted] = [budget, self.least, self.wanted].map(mebibytes);
        if least > budget {
            if !std::mem::replace(&mut self.has_warned_of_smallest, true) {
                warn!(
                    "the streamed textures take {least:.2} MiB at their smallest, which is over the budget of \
                     {budget:.2} MiB; raise `DdsStreaming::budget`"
                );
            }
        } else if wanted > budget && !std::mem::replace(&mut self.has_warned_of_visible, true) {
            warn!(
                "what is visible needs {wanted:.2} MiB of streamed textures but the budget is {budget:.2} MiB, \
                 so some are blurred; raise `DdsStreaming::budget`"
            );
        }
    }
}
