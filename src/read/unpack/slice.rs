//! A packed file that is whole in memory.

use std::borrow::Cow;

use bevy::{asset::io::SliceReader, image::Image, tasks::futures_lite::future::block_on};

use super::{Container, plan_ahead, stream::Packed, unless_short};
use crate::{
    DdsError, DdsInfo, DdsLimits, DeviceSupport,
    read::{
        header::Header,
        pixels::{self, Stored},
        plan::{Plan, Request},
    },
};

/// Opens the file for `work`. Reading a slice never waits, so nothing here blocks.
fn with_file<T>(
    container: Container,
    bytes: &[u8],
    limits: &DdsLimits,
    work: impl FnOnce(Header, Packed) -> Result<T, DdsError>,
) -> Result<T, DdsError> {
    let reader = &mut SliceReader::new(bytes);
    let (mut header, file) = block_on(Packed::open(container, Vec::new(), reader, &mut ()))?;
    header.limit_packed(limits)?;
    work(header, file)
}

fn measure(header: Header, file: &mut Packed) -> Result<DdsInfo, DdsError> {
    let len = block_on(file.measure(header.most_data_of_use(), &mut ()))?;
    header.fit(len)
}

pub fn inspect(container: Container, bytes: &[u8]) -> Result<DdsInfo, DdsError> {
    with_file(container, bytes, &DdsLimits::default(), |header, mut file| {
        measure(header, &mut file)
    })
}

pub fn decode(
    container: Container,
    bytes: &[u8],
    request: &Request,
    device: &DeviceSupport,
) -> Result<Image, DdsError> {
    with_file(container, bytes, &request.settings.limits, |header, file| {
        let mut data = Data { file, scratch: Vec::new() };
        let early = match plan_ahead(&header, request, device)? {
            Some(plan) => unless_short(data.pixels(&plan))?.zip(Some(plan)),
            None => None,
        };
        let plan = Plan::new(&measure(header, &mut data.file)?, request, device)?;
        Ok(plan.image_with(match early.filter(|(_, early)| early.makes_same_texture(&plan)) {
            Some((pixels, _)) => pixels,
            None => data.pixels(&plan)?,
        }))
    })
}

/// The DDS file in `bytes`, as far as it is of use; or those bytes, if they are not packed.
pub fn unpacked<'a>(bytes: &'a [u8], limits: &DdsLimits) -> Result<Cow<'a, [u8]>, DdsError> {
    let Some(container) = Container::of(bytes) else { return Ok(bytes.into()) };
    with_file(container, bytes, limits, |header, mut file| {
        block_on(file.read_whole(header.most_data_of_use())).map(Cow::from)
    })
}

struct Data<'a> {
    file: Packed<'a>,
    scratch: Vec<u8>,
}

impl Data<'_> {
    fn pixels(&mut self, plan: &Plan) -> Result<Vec<u8>, DdsError> {
        match plan.len_to_read_first() {
            Some(len) => pixels::from_stored(plan, &mut self.bytes_at(0, len)?),
            None => pixels::from_stored(plan, self),
        }
    }
}

impl Stored for Data<'_> {
    fn bytes_at(&mut self, offset: u64, len: usize) -> Result<&[u8], DdsError> {
        if self.scratch.len() < len {
            self.scratch = pixels::zeroed(len)?;
        }
        block_on(self.file.read_at(offset, &mut self.scratch[..len], &mut ()))?;
        Ok(&self.scratch[..len])
    }
}
