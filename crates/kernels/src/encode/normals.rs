//! Normalising the top level of a normal map before it loses Z, without leaving its bytes.

use fearless_simd::{Level, dispatch};

use super::unit_circle::LARGEST_RADIUS;

const UNIT: f32 = 127.5;

/// Gives each texel of RGBA8 the X and Y of its unit vector. Most have those already, and are only read.
pub fn normalize(level: Level, texels: &mut [u8]) {
    let (runs, rest) = texels.as_chunks_mut::<4>().0.as_chunks_mut::<32>();
    let mut has_moved = false;
    dispatch!(level, _simd => for run in &mut *runs {
        // No early exit, so that it becomes vectors. Where one run has changed, the next is likely to.
        if has_moved || run.iter().fold(false, |found, &it| found | Normal::of(it).would_move()) {
            let old = *run;
            run.iter_mut().for_each(#[inline(always)] |texel| *texel = normalized(*texel));
            has_moved = *run != old;
        }
    });
    rest.iter_mut().for_each(|texel| *texel = normalized(*texel));
}

/// In steps of a byte.
struct Normal {
    x: f32,
    y: f32,
    /// The square of what it is to be divided by.
    square: f32,
}

impl Normal {
    #[inline(always)]
    fn of(texel: [u8; 4]) -> Self {
        let larger = |a: f32, b: f32| if a > b { a } else { b };
        let channel = |shift: u32| (i32::from_le_bytes(texel) >> shift & 255) as f32 - UNIT;
        // One that points into the surface comes to lie along it.
        let (x, y, z) = (channel(0), channel(8), larger(channel(16), 0.0));
        let across = x * x + y * y;
        let square = larger(across + z * z, across * (1.0 / (LARGEST_RADIUS * LARGEST_RADIUS)));
        Self { x, y, square: square * (1.0 / (UNIT * UNIT)) }
    }

    /// Whether X and Y would move by half a step. The length is off by about half as much as its square.
    #[inline(always)]
    fn would_move(&self) -> bool {
        (self.square - 1.0) * (self.square - 1.0) * (self.x * self.x + self.y * self.y) > 1.0
    }
}

#[inline(always)]
fn normalized(texel: [u8; 4]) -> [u8; 4] {
    // Floats of this size have no bits for a fraction.
    const ROUNDER: f32 = 12_582_912.0;
    let (normal, old) = (Normal::of(texel), u32::from_le_bytes(texel));
    let scale = 1.0 / normal.square.sqrt();
    let byte = |value: f32| (value * scale + UNIT + ROUNDER).to_bits() & 255;
    let new = old & 0xffff_0000 | byte(normal.y) << 8 | byte(normal.x);
    if normal.would_move() { new } else { old }.to_le_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::levels;

    #[test]
    fn x_and_y_come_within_a_step_of_the_unit_vectors_at_every_level() {
        let steps = || (0..=255).step_by(15);
        let texels = Vec::from_iter(
            steps().flat_map(|x| steps().flat_map(move |y| [160, 200, 255].map(|z| [x, y, z, 7]))),
        );
        let results = Vec::from_iter(levels().into_iter().map(|level| {
            let mut new = texels.clone();
            normalize(level, new.as_flattened_mut());
            new
        }));
        assert!(results.iter().all(|other| *other == results[0]));
        for (old, new) in texels.iter().zip(&results[0]) {
            let [x, y, z, _] = old.map(|byte| f64::from(byte) - 127.5);
            let expected = [x, y].map(|it| it / (x * x + y * y + z * z).sqrt() * 127.5 + 127.5);
            assert!(
                (0..2).all(|c| (expected[c] - f64::from(new[c])).abs() <= 1.0),
                "{old:?}: {new:?}"
            );
        }
    }
}
