//! A packed file that is whole in memory.

use bevy::image::Image;

use super::{Container, STEP, Unpacker, ends_early, plan_ahead, unless_short};
use crate::{
    DdsError, DdsInfo, DdsLimits, DeviceSupport,
    read::{
        header::{self, Header},
        pixels::{self, Stored},
        plan::{Plan, Request},
    },
};

pub fn inspect(container: Container, bytes: &[u8]) -> Result<DdsInfo, DdsError> {
    let (header, mut file) = Packed::open(container, bytes, &DdsLimits::default())?;
    let len = file.measure(header.most_data_of_use())?;
    header.fit(len)
}

pub fn decode(
    container: Container,
    bytes: &[u8],
    request: &Request,
    device: &DeviceSupport,
) -> Result<Image, DdsError> {
    let (header, mut file) = Packed::open(container, bytes, &request.settings.limits)?;
    let early = match plan_ahead(&header, request, device)? {
        Some(plan) => unless_short(file.pixels(&plan))?.zip(Some(plan)),
        None => None,
    };
    let len = file.measure(header.most_data_of_use())?;
    let plan = Plan::new(&header.fit(len)?, request, device)?;
    let pixels = match early.filter(|(_, early)| early.makes_same_texture(&plan)) {
        Some((pixels, _)) => pixels,
        None => file.pixels(&plan)?,
    };
    Ok(plan.image_with(pixels))
}

/// The DDS file in `bytes`, as far as it is of use; or those bytes, if they are not packed.
#[cfg(feature = "encode")]
pub fn unpacked<'a>(
    bytes: &'a [u8],
    limits: &DdsLimits,
) -> Result<std::borrow::Cow<'a, [u8]>, DdsError> {
    let Some(container) = Container::of(bytes) else { return Ok(bytes.into()) };
    let (header, mut file) = Packed::open(container, bytes, limits)?;
    let most = usize::try_from(header.most_data_of_use()).unwrap_or(usize::MAX);
    let mut whole = pixels::zeroed(most.saturating_add(header.len))?;
    file.go_to(0)?;
    let len = file.fill(&mut whole)?;
    whole.truncate(len);
    whole.shrink_to_fit();
    Ok(whole.into())
}

struct Packed<'a> {
    unpacker: Unpacker,
    bytes: &'a [u8],
    parts: std::slice::Chunks<'a, u8>,
    /// Where the data starts in the unpacked file.
    origin: u64,
    scratch: Vec<u8>,
}

impl<'a> Packed<'a> {
    fn open(
        container: Container,
        bytes: &'a [u8],
        limits: &DdsLimits,
    ) -> Result<(Header, Self), DdsError> {
        let (unpacker, parts) = (Unpacker::new(container)?, bytes.chunks(STEP));
        let mut file = Self { unpacker, bytes, parts, origin: 0, scratch: Vec::new() };
        let mut start = vec![0; header::MAX_BYTES];
        let len = file.fill(&mut start)?;
        start.truncate(len);
        let mut header = file.unpacker.header_in(start)?;
        header.limit_packed(limits)?;
        file.origin = header.len as u64;
        Ok((header, file))
    }

    fn pixels(&mut self, plan: &Plan) -> Result<Vec<u8>, DdsError> {
        match plan.len_to_read_first() {
            Some(len) => pixels::from_stored(plan, &mut self.bytes_at(0, len)?),
            None => pixels::from_stored(plan, self),
        }
    }

    /// The length of the data, if that is under `most`.
    fn measure(&mut self, most: u64) -> Result<u64, DdsError> {
        self.go_to(self.origin + most)?;
        Ok(self.unpacker.position() - self.origin)
    }

    /// Or to the end of the file, if that comes first.
    fn go_to(&mut self, position: u64) -> Result<(), DdsError> {
        if position < self.unpacker.position() {
            self.unpacker.restart()?;
            self.parts = self.bytes.chunks(STEP);
        }
        let mut skipped = vec![0; self.unpacker.step_to(position)];
        while self.fill(&mut skipped[..self.unpacker.step_to(position)])? > 0 {}
        Ok(())
    }

    /// Gives the number of bytes written, which is less than asked for only at the end.
    fn fill(&mut self, buffer: &mut [u8]) -> Result<usize, DdsError> {
        let mut filled = 0;
        while filled < buffer.len() {
            match self.unpacker.read(&mut buffer[filled..])? {
                Some(0) => break,
                Some(count) => filled += count,
                None => {
                    let mut part = self.unpacker.take_buffer();
                    self.parts.next().unwrap_or_default().clone_into(&mut part);
                    self.unpacker.give(part);
                }
            }
        }
        Ok(filled)
    }
}

impl Stored for Packed<'_> {
    fn bytes_at(&mut self, offset: u64, len: usize) -> Result<&[u8], DdsError> {
        self.go_to(self.origin + offset)?;
        let mut scratch = std::mem::take(&mut self.scratch);
        if scratch.len() < len {
            scratch = pixels::zeroed(len)?;
        }
        if self.fill(&mut scratch[..len])? < len {
            return Err(ends_early(offset + len as u64, self.unpacker.position() - self.origin));
        }
        self.scratch = scratch;
        Ok(&self.scratch[..len])
    }
}
