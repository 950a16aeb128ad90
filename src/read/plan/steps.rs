//! The sizes in which a streamed texture can be loaded.

use bevy::asset::RenderAssetUsages;

use super::{Plan, Request, sampler::clamps_levels};
use crate::{DdsError, DdsInfo, DeviceSupport, Shape};

/// A streamed texture always has its levels up to this many texels on a side.
const RESIDENT_SIDE: u32 = 64;

/// One size of a streamed texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    /// The level of the file that is then the top.
    pub mip: u32,
    pub bytes: u64,
}

/// Cubes and volumes are not mapped by a mesh's texture coordinates. A sampler's clamps count from the top
/// level, so they would move with it.
fn can_be_streamed(info: &DdsInfo, request: &Request, whole: &Plan) -> bool {
    let has_clamps = request.real_sampler().is_some_and(|it| clamps_levels(it, whole.output.mips));
    info.shape == Shape::D2
        && !request.settings.six_layers_as_cube
        && whole.output.mips > 1
        && whole.image.asset_usage.contains(RenderAssetUsages::RENDER_WORLD)
        && !has_clamps
}

/// The plan for the largest step within `most_bytes`, or else for the smallest, with the list of all steps.
pub fn within(
    most_bytes: u64,
    whole: Plan,
    (info, request, device): (&DdsInfo, &Request, &DeviceSupport),
) -> Result<Plan, DdsError> {
    if !can_be_streamed(info, request, &whole) {
        return Ok(whole);
    }
    let step_of = |plan: &Plan| Step { mip: plan.first_mip, bytes: plan.len as u64 };
    let (mut steps, mut chosen, mut request) = (vec![step_of(&whole)], whole, request.clone());
    let (always_decodes, grid) = (request.settings.always_decode, chosen.grid);
    for mip in chosen.first_mip + 1..info.mips() {
        let last = steps[steps.len() - 1];
        if grid.tile(info.layout.level(last.mip).size).max_element() <= RESIDENT_SIDE {
            break;
        }
        (request.settings.skip_mips, request.settings.always_decode) = (mip, always_decodes);
        let mut plan = Plan::whole(info, &request, device)?;
        // This level is not whole blocks. Decoded, it may still be smaller than the last that is.
        if plan.first_mip < mip {
            request.settings.always_decode = true;
            plan = Plan::whole(info, &request, device)?;
        }
        if step_of(&plan).bytes < last.bytes {
            steps.push(step_of(&plan));
            if chosen.len as u64 > most_bytes {
                chosen = plan;
            }
        }
    }
    Ok(Plan { steps, ..chosen })
}
