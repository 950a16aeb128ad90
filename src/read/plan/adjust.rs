//! The changes made to texels after they are decoded, for a setting or for the device.

use ddsfile::AlphaMode;
use wgpu_types::{Features, TextureFormat as T};

use super::{Conversion, Request};
use crate::{
    DdsInfo, DdsSettings, DeviceSupport, NormalMap,
    device::Gl,
    format::{Encoding, SWAP_RED_AND_BLUE, numbers_of, texel_bytes},
    kernels::{
        Bcn,
        Byte::{At, Is},
        Kernel, Narrow, RowFn, Shuffle, Stage,
        decode::texel,
    },
};

/// Each row has a format, what it becomes, and how.
type Table = [(T, T, RowFn)];

/// `StandardMaterial` expects normals from 0 to 1.
const TO_UNSIGNED: &Table = &[
    (T::Rg8Snorm, T::Rg8Unorm, texel::snorm8_to_unorm),
    (T::Rgba8Snorm, T::Rgba8Unorm, texel::snorm8_to_unorm),
    (T::Rg16Snorm, T::Rg16Unorm, texel::snorm16_to_unorm),
    (T::Rgba16Snorm, T::Rgba16Unorm, texel::snorm16_to_unorm),
];

/// `StandardMaterial` rebuilds Z for `Rg8Unorm`, but would not for `Rg16Float`.
const TO_8_BIT_NORMALS: &Table = &[(T::Rg16Unorm, T::Rg8Unorm, texel::unorm16_to_unorm8)];

const WITH_Z: &Table = &[(T::Rg8Unorm, T::Rgba8Unorm, texel::rebuild_unsigned_normal)];

const TO_STRAIGHT: &Table = &[
    (T::Rgba8Unorm, T::Rgba8Unorm, texel::straighten_unorm8),
    (T::Bgra8Unorm, T::Bgra8Unorm, texel::straighten_unorm8),
    (T::Rgb10a2Unorm, T::Rgb10a2Unorm, texel::straighten_unorm10),
    (T::Rgba16Unorm, T::Rgba16Unorm, texel::straighten_unorm16),
    (T::Rgba16Float, T::Rgba16Float, texel::straighten_half),
    (T::Rgba32Float, T::Rgba32Float, texel::straighten_float),
];

/// texconv multiplies in linear light where the format is tagged as sRGB.
const SRGB_TO_STRAIGHT: &Table = &[
    (T::Rgba8Unorm, T::Rgba8Unorm, texel::straighten_srgb8),
    (T::Bgra8Unorm, T::Bgra8Unorm, texel::straighten_srgb8),
];

const NORM16_TO_HALF: &Table = &[
    (T::R16Unorm, T::R16Float, texel::unorm16_to_half),
    (T::Rg16Unorm, T::Rg16Float, texel::unorm16_to_half),
    (T::Rgba16Unorm, T::Rgba16Float, texel::unorm16_to_half),
    (T::R16Snorm, T::R16Float, texel::snorm16_to_half),
    (T::Rg16Snorm, T::Rg16Float, texel::snorm16_to_half),
    (T::Rgba16Snorm, T::Rgba16Float, texel::snorm16_to_half),
];

const FLOAT_TO_HALF: &Table = &[
    (T::R32Float, T::R16Float, texel::float_to_half),
    (T::Rg32Float, T::Rg16Float, texel::float_to_half),
    (T::Rgba32Float, T::Rgba16Float, texel::float_to_half),
];

pub struct Adjustments {
    pub stages: Vec<Stage>,
    /// What the texels are after those.
    pub format: T,
}

impl Adjustments {
    /// The adjustments that the settings ask for.
    pub fn requested(
        encoding: &Encoding,
        info: &DdsInfo,
        request: &Request,
        device: &DeviceSupport,
    ) -> Self {
        let (mut this, settings) =
            (Self { stages: Vec::new(), format: encoding.plain }, &request.settings);
        if settings.normal_map != NormalMap::No {
            let is_bc3 = matches!((encoding.kernel, encoding.after), (Kernel::Bc(Bcn::Bc3), None));
            if info.has_x_in_alpha || is_bc3 && settings.normal_map == NormalMap::Dxt5nm {
                this.take_x_from_alpha();
            }
            this.apply(TO_UNSIGNED);
            let needs_z = request.needs_z || settings.single_rgba8;
            if needs_z || !device.features.contains(Features::TEXTURE_FORMAT_16BIT_NORM) {
                this.apply(TO_8_BIT_NORMALS);
            }
            if needs_z {
                this.apply(WITH_Z);
            }
        } else if request.needs_z {
            this.apply(WITH_Z);
        } else if settings.straight_alpha && info.alpha_mode == AlphaMode::PreMultiplied {
            let is_done = info.format.is_srgb && this.apply(SRGB_TO_STRAIGHT);
            if !is_done {
                this.apply(TO_STRAIGHT);
            }
        }
        if let (Some(grey), T::Rgba8Unorm) = (request.grey(info), this.format) {
            let channels = &[At(0), At(3)][..grey.format().components().into()];
            this.push(Kernel::Shuffle(Shuffle::new(4, channels)), grey.format());
        }
        if settings.single_rgba8 {
            this.make_rgba8(request.is_srgb(info));
        }
        this
    }

    fn take_x_from_alpha(&mut self) {
        let (shuffle, result) = match self.format {
            T::Rgba8Unorm | T::Bgra8Unorm => (Shuffle::new(4, &[At(3), At(1)]), T::Rg8Unorm),
            T::Rgba16Unorm => (Shuffle::new(8, &[At(6), At(7), At(2), At(3)]), T::Rg16Unorm),
            _ => return,
        };
        self.push(Kernel::Shuffle(shuffle), result);
    }

    fn make_rgba8(&mut self, is_srgb: bool) {
        let bytes =
            |texel: &[_]| Kernel::Shuffle(Shuffle::new(texel_bytes(self.format) as usize, texel));
        let kernel = match self.format {
            T::Rgba8Unorm => return,
            T::Bgra8Unorm => SWAP_RED_AND_BLUE,
            T::R8Unorm => bytes(&[At(0), Is(0), Is(0), Is(0xff)]),
            T::Rg8Unorm => bytes(&[At(0), At(1), Is(0), Is(0xff)]),
            format => {
                let Some((number, bits)) = numbers_of(format) else { return };
                Kernel::Narrow(Narrow { bits, number, is_srgb })
            }
        };
        self.push(kernel, T::Rgba8Unorm);
    }

    /// Adds the one that the device needs, if any, and says why.
    pub fn suit(&mut self, settings: &DdsSettings, device: &DeviceSupport) -> Option<Conversion> {
        let lacks = |feature| !device.features.contains(feature);
        if lacks(Features::TEXTURE_FORMAT_16BIT_NORM) && self.apply(NORM16_TO_HALF) {
            Some(Conversion::DeviceLacksFormat)
        } else if lacks(Features::FLOAT32_FILTERABLE)
            && !settings.keep_float32
            && self.apply(FLOAT_TO_HALF)
        {
            Some(Conversion::UnfilterableFloat)
        } else if device.gl == Some(Gl::Es) && self.format == T::Bgra8Unorm {
            self.push(SWAP_RED_AND_BLUE, T::Rgba8Unorm);
            Some(Conversion::DeviceLacksFormat)
        } else {
            None
        }
    }

    /// Adds the table's row for the present format, if it has one.
    fn apply(&mut self, table: &Table) -> bool {
        let row = table.iter().find(|(from, ..)| *from == self.format);
        row.map(|&(_, to, convert)| self.push(Kernel::Row(convert), to)).is_some()
    }

    pub fn push(&mut self, kernel: Kernel, result: T) {
        self.stages.push(stage(kernel, result));
        self.format = result;
    }
}

pub fn stage(kernel: Kernel, result: T) -> Stage {
    Stage { kernel, texel_bytes: texel_bytes(result) as usize }
}
