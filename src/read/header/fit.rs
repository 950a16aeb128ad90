//! Holding what a header claims against the length of its data.

use ddsfile::FourCC;

use super::{Repair, Repairs};
use crate::{DdsError, DdsInfo, Shape, layout::Layout};

/// The reading of a header that `found` bytes speak for.
pub fn choose(claim: DdsInfo, mut alternatives: Vec<DdsInfo>, found: u64) -> DdsInfo {
    let len = |claim: &DdsInfo| claim.layout.end();
    if len(&claim) == found {
        return claim;
    }
    if let Some(mut exact) = alternatives.extract_if(.., |other| len(other) == found).next() {
        exact.repairs.extend((exact.shape != claim.shape).then_some(Repair::VolumeWithCubeCaps));
        return exact;
    }
    // A smaller format is no candidate, or every file that is cut short would pass for one.
    // Neither is another format than the one that the programming guide gives a number.
    let is_open = claim.repairs.contains(&Repair::NumericFourCc);
    alternatives.retain(|other| {
        is_open && other.shape == claim.shape && len(&claim) < len(other) && len(other) < found
    });
    let Some(mut larger) = alternatives.pop() else { return claim };
    larger.repairs.push(Repair::GuessedFormat);
    larger
}

/// The layout with each padding that writers give their rows: DirectDraw's to four bytes, and
/// that to the pitch which the header states.
fn paddings(layout: Layout, pitch: Option<u64>) -> impl Iterator<Item = Layout> {
    let row = layout.level(0).pitch;
    // A larger number is the size of the whole level, under the wrong flag.
    let stated = pitch.filter(|&pitch| {
        layout.mips == 1 && (row + 1..row + 512).contains(&pitch) && pitch != layout.level(0).bytes
    });
    [4].into_iter().chain(stated).map(move |row_alignment| Layout { row_alignment, ..layout })
}

/// From this length on, data is more than a trailer of some tool's own could explain.
fn suspicious_len(layout: Layout) -> u64 {
    layout.bytes().saturating_add((layout.bytes() / 2).max(16))
}

pub fn most_data_of_use(layout: Layout, pitch: Option<u64>) -> u64 {
    let whole = Layout { missing_faces: 0, ..layout };
    let padded = paddings(whole, pitch).map(|padded| padded.bytes().saturating_add(1));
    padded.fold(suspicious_len(whole), u64::max).saturating_add(layout.start)
}

/// Some exporters store the face count in the array size, although the field counts cubes.
pub fn may_count_faces(shape: Shape, layout: &Layout) -> bool {
    shape == Shape::Cube && layout.layers.is_multiple_of(36)
}

/// Repairs the layout to suit `found` bytes, which include the palette.
pub fn settle(mut info: DdsInfo, pitch: Option<u64>, found: u64) -> Result<DdsInfo, DdsError> {
    let (layout, mut repairs) = (&mut info.layout, Repairs(info.repairs));
    let found = found.saturating_sub(layout.start);

    // Direct3D 10 has no partial cubes, so its writers need not set the caps of the faces.
    let whole_cube = Layout { missing_faces: 0, ..*layout };
    if info.four_cc == Some(FourCC(FourCC::DX10)) && found >= whole_cube.bytes() {
        repairs.note_if(*layout != whole_cube, Repair::MissingFlags);
        *layout = whole_cube;
    }
    let missing = layout.missing_faces.count_ones();
    repairs.note_if(missing > 0, Repair::MissingFaces { found: 6 - missing });
    if found != layout.bytes()
        && let Some(padded) = paddings(*layout, pitch).find(|padded| padded.bytes() == found)
    {
        *layout = padded;
        repairs.note(Repair::PaddedRows);
    }
    if may_count_faces(info.shape, layout)
        && found / layout.layer_bytes() == u64::from(layout.layers / 6)
    {
        layout.layers /= 6;
        repairs.note(Repair::ArraySizeCountsFaces);
    }
    if found < layout.bytes() {
        if layout.layers > 1 {
            let part = if info.shape == Shape::Cube { "the cube map" } else { "the array" };
            return Err(DdsError::DataCut { part, expected: layout.bytes(), found });
        }
        let whole =
            (1..layout.mips).take_while(|&mips| layout.bytes_before(mips) <= found).count() as u32;
        if whole == 0 {
            return Err(DdsError::DataCut {
                part: "the top level",
                expected: layout.level(0).bytes,
                found,
            });
        }
        repairs.note(Repair::MissingMips { declared: layout.mips, found: whole });
        layout.mips = whole;
    } else {
        repairs.note_if(found > layout.bytes(), Repair::ExtraData);
        repairs.note_if(found >= suspicious_len(*layout), Repair::UnexplainedData);
    }
    let top = layout.level(0);
    let is_wrong = |stated| ![top.pitch, top.slice_bytes, top.bytes].contains(&stated);
    repairs.note_if(pitch.is_some_and(is_wrong), Repair::WrongPitch);
    Ok(DdsInfo { repairs: repairs.0, ..info })
}
