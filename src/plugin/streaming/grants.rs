//! Moving each texture towards its share of the budget. Room is made before it is taken.

use bevy::{diagnostic::Diagnostics, prelude::*};

use super::{
    DdsStreaming,
    budget::{Demand, share},
    textures::{Streamed, Textures},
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
    is_moving: bool,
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
    let room = live.room.clone();
    if std::mem::take(&mut textures.have_changed)
        || account.is_moving
        || room.claimed() != account.claimed
    {
        let (all, live) = (&mut textures.all, &mut *live);
        // These are counted as textures from here on.
        let mut landed = Vec::new();
        landed.extend(live.textures.values_mut().filter_map(|texture| texture.stream.claim.take()));
        room.update(|claimed| {
            account.claimed = claimed - landed.iter().map(|claim| claim.bytes).sum::<u64>();
            let budget = settings.budget.saturating_sub(account.claimed);
            let (targets, least) = find_targets(budget, all, live, &mut account);
            let taken = move_to(&targets, budget, all, live, (&mut own, &current));
            account.is_moving = targets.iter().zip(all.iter()).any(|(target, it)| {
                live.textures
                    .get(&it.id)
                    .is_some_and(|it| it.state.is_pending() || size(it) != target.bytes)
            });
            account.warn(settings.budget, least);
            (taken > least).then(|| settings.budget.saturating_sub(taken))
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

/// Also gives the bytes of all textures at their smallest.
fn find_targets(
    budget: u64,
    textures: &[Streamed],
    live: &mut LiveTextures,
    account: &mut Account,
) -> (Vec<Target>, u64) {
    // The size of each, and whether it must stay so.
    let mut sizes = Vec::with_capacity(textures.len());
    for streamed in textures {
        let Some(texture) = live.textures.get_mut(&streamed.id) else {
            sizes.push(([Step { mip: 0, bytes: 0 }], true));
            continue;
        };
        let needed = [streamed.visible.step, streamed.nearby.step, streamed.is_unused.then_some(0)];
        let step = needed.into_iter().flatten().min().unwrap_or(streamed.steps.len() - 1);
        texture.stream.wanted_mip = Some(streamed.steps[step].mip);
        let is_stuck = texture.stream.is_broken || matches!(texture.state, State::Refused(_));
        sizes.push(([Step { mip: texture.plan.first_mip, bytes: size(texture) }], is_stuck));
    }
    let demands = Vec::from_iter(textures.iter().zip(&sizes).map(|(texture, (now, is_stuck))| {
        let &Streamed { visible, nearby, is_unused, .. } = texture;
        let steps = if *is_stuck { &now[..] } else { &texture.steps };
        let has =
            steps.iter().position(|step| step.bytes <= now[0].bytes).unwrap_or(steps.len() - 1);
        Demand { steps, has, visible, nearby, is_unused }
    }));
    let bytes_at =
        |demand: &Demand, step: usize| demand.steps[step.min(demand.steps.len() - 1)].bytes;
    account.used = sizes.iter().map(|(now, _)| now[0].bytes).sum();
    account.wanted =
        demands.iter().map(|it| bytes_at(it, it.visible.step.unwrap_or(usize::MAX))).sum();
    let targets = demands.iter().zip(share(budget, &demands)).map(|(demand, step)| {
        let is_visible = demand.visible.step.is_some_and(|needed| needed < demand.has);
        let priority =
            if is_visible { demand.visible.priority } else { -demand.nearby.priority.recip() };
        Target { bytes: bytes_at(demand, step), priority }
    });
    (targets.collect(), demands.iter().map(|it| bytes_at(it, usize::MAX)).sum())
}

/// Grants each texture its target, or what it has while there is no room yet. Returns the most bytes that
/// all can have before the next call.
fn move_to(
    targets: &[Target],
    budget: u64,
    textures: &mut [Streamed],
    live: &mut LiveTextures,
    (own, current): (&mut OwnReloads, &Current),
) -> u64 {
    let (mut taken, mut changes) = (0, Vec::new());
    for (number, (streamed, target)) in textures.iter().zip(targets).enumerate() {
        let Some(texture) = live.textures.get_mut(&streamed.id) else { continue };
        let has = size(texture);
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
    for (_, number, has, state) in changes {
        let (streamed, target) = (&mut textures[number], targets[number].bytes);
        let growth = target.saturating_sub(has);
        let bytes = if growth == 0 || taken + growth <= budget { target } else { has };
        taken += bytes.saturating_sub(has);
        let is_under_way = matches!(state, State::Queued { .. }) == (bytes != has);
        if streamed.granted.replace(bytes) != Some(bytes) || !is_under_way {
            live.grant(streamed.id, bytes, current.wanted());
        }
    }
    taken
}

impl Account {
    fn warn(&mut self, budget: u64, least: u64) {
        let [budget, least, wanted] = [budget, least, self.wanted].map(mebibytes);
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
