//! Serving a ticket: making an image again from its data, as its first load did.

use std::{io::SeekFrom, ops::Range, sync::mpsc};

use bevy::{
    asset::{AssetPath, AsyncReadExt, AsyncSeekExt, io::Reader},
    prelude::*,
    tasks::futures_lite::io::{copy, sink},
};

use super::{
    Checksum, Client, LoadInputs, LoaderLink, Opened, Origin, Outcome, Report, Stored, Ticket,
    load_opened, load_stored, servers::reader_for,
};
use crate::{
    DdsError,
    plugin::work::Turn,
    read::{header, pixels},
};

/// Gives the ticket what `load` makes. The load's report goes with the image, so that the world can
/// drop both if the file has been reloaded meanwhile.
async fn serve<F: Future<Output = Result<Option<Image>>>>(
    mut ticket: Ticket,
    link: &LoaderLink,
    origin: Origin,
    load: impl FnOnce(LoadInputs) -> F,
) {
    let ((reports, own_reports), path) = (mpsc::channel(), ticket.record.path.clone());
    let own_link = LoaderLink { reports, ..link.clone() };
    let result = load(LoadInputs::new(&own_link, path, Client::Game, origin)).await;
    let mut report = None;
    for sent in own_reports.try_iter() {
        match sent {
            Report::Load(load) => report = Some(load).filter(|it| it.plan.is_some()),
            other => _ = link.reports.send(other),
        }
    }
    match result {
        Ok(Some(image)) => ticket.outcome = Outcome::Loaded(image.into(), report),
        Ok(None) => ticket.outcome = Outcome::Moved,
        Err(error) => error!("{} stays as it is: {error}", ticket.record.path),
    }
}

/// With the data that the parent's loader has imported again.
pub async fn from_stored(ticket: Ticket, link: &LoaderLink, origin: Origin, stored: Stored) {
    let record = ticket.record.clone();
    let load = async |inputs| load_again(stored, &inputs, &record.overrides).await.map(Some);
    serve(ticket, link, origin, load).await;
}

async fn load_again(stored: Stored, inputs: &LoadInputs, old: &super::Overrides) -> Result<Image> {
    #[cfg(feature = "encode")]
    if let Stored::File(bytes) = &stored
        && !crate::read::unpack::starts_as_dds(bytes)
    {
        let order = super::pictures::order(inputs, default(), old.given());
        return super::pictures::load_embedded(bytes.clone(), order, inputs, old.given()).await;
    }
    Ok(load_stored(stored, inputs, old.given().clone()).await?)
}

/// For an image whose origin is a part of a file. Only the levels that are wanted are read.
pub async fn from_part(ticket: Ticket, link: LoaderLink) {
    let record = ticket.record.clone();
    let Origin::Part { file, range, start } = &record.origin else { return };
    let load = async |inputs| load_part(file, range, *start, &inputs, &record.overrides).await;
    serve(ticket, &link, record.origin.clone(), load).await;
}

/// There is no image if the part no longer starts as it did.
async fn load_part(
    file: &AssetPath<'static>,
    range: &Range<u64>,
    checksum: Checksum,
    inputs: &LoadInputs,
    old: &super::Overrides,
) -> Result<Option<Image>> {
    let server = inputs.game_server().ok_or("the app is gone")?;
    let mut reader = reader_for(&server, file)?.read(file.path()).await?;
    skip_to(range.start, &mut *reader).await?;
    let (len, mut bytes) = (range.end - range.start, Vec::new());
    (&mut reader).take(len.min(header::MAX_BYTES as u64)).read_to_end(&mut bytes).await?;
    if Checksum::of(&bytes) != checksum {
        return Ok(None);
    }
    if bytes.starts_with(header::MAGIC) {
        let mut turn = Turn::wait().await;
        let (header, opened) = Opened::new(bytes, &mut *reader, Some(len), &mut turn).await?;
        return Ok(Some(load_opened(header, opened, turn, inputs, old.given().clone()).await?));
    }
    let mut whole = pixels::zeroed(len as usize)?;
    whole[..bytes.len()].copy_from_slice(&bytes);
    reader.read_exact(&mut whole[bytes.len()..]).await?;
    load_again(Stored::File(whole.into()), inputs, old).await.map(Some)
}

async fn skip_to(offset: u64, reader: &mut dyn Reader) -> Result<u64, DdsError> {
    Ok(match reader.seekable() {
        Ok(reader) => reader.seek(SeekFrom::Start(offset)).await?,
        Err(_) => copy(reader.take(offset), sink()).await?,
    })
}
