//! Serving a ticket: making an image again from its data, as its first load did.

use std::{io::SeekFrom, ops::Range, sync::mpsc};

use bevy::{
    asset::{AssetPath, AsyncReadExt, AsyncSeekExt, io::Reader},
    prelude::*,
    tasks::futures_lite::io::{copy, sink},
};

use super::{
    Checksum, Client, LoadInputs, LoaderLink, Opened, Origin, Outcome, Overrides, Report, Source,
    Stored, Ticket, load_image, load_opened, load_stored, make_image, read_start_for,
    servers::reader_for, whole::read_up_to,
};
use crate::{
    DdsError,
    plugin::{work::Turn, workarounds::read_ahead::without_sleeping},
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
    let mut inputs = LoadInputs::new(&own_link, path, Client::Game, origin);
    inputs.is_repeat = true;
    let result = load(inputs).await;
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

async fn load_again(stored: Stored, inputs: &LoadInputs, old: &Overrides) -> Result<Image> {
    #[cfg(feature = "encode")]
    if let Stored::File(bytes) = &stored
        && !crate::read::unpack::starts_as_dds(bytes)
    {
        let order = super::pictures::order(inputs, default(), old.given());
        return super::pictures::load_embedded(bytes.clone(), order, inputs, old.given()).await;
    }
    Ok(load_stored(stored, inputs, old.given().clone()).await?)
}

/// For an image whose data can be had without a loader: in memory, in the cache, in a DDS file or in a
/// part of a file. Of the last two, only the levels that are wanted are read.
pub async fn directly(ticket: Ticket, link: LoaderLink, is_encoded_as_wanted: bool) {
    let record = ticket.record.clone();
    let load = async |inputs: LoadInputs| {
        let overrides = &record.overrides;
        let source = match (&record.kept, &record.origin) {
            (Some(data), _) if is_encoded_as_wanted => Source::Kept(data.clone()),
            #[cfg(feature = "encode")]
            _ if is_encoded_as_wanted && overrides.is_cached() => {
                let Some(data) = super::pictures::from_cache(&inputs, overrides).await else {
                    return Ok(None);
                };
                Source::Buffered(data)
            }
            (_, Origin::Part { file, range, start }) => {
                return load_part(file, range, *start, &inputs, overrides).await;
            }
            _ => return load_file(&inputs, overrides).await.map(Some),
        };
        let (info, turn) = (record.info.clone(), Turn::wait().await);
        Ok(Some(make_image(info, source, None, turn, &inputs, overrides.clone()).await?))
    };
    serve(ticket, &link, record.origin.clone(), load).await;
}

async fn load_file(inputs: &LoadInputs, old: &Overrides) -> Result<Image> {
    let server = inputs.game_server().ok_or("the app is gone")?;
    let mut reader = reader_for(&server, &inputs.path)?.read(inputs.path.path()).await?;
    let start = read_start_for(inputs, &mut *reader).await?;
    Ok(load_image(start, &mut *reader, inputs, old.given().clone()).await?)
}

/// There is no image if the part no longer starts as it did.
async fn load_part(
    file: &AssetPath<'static>,
    range: &Range<u64>,
    checksum: Checksum,
    inputs: &LoadInputs,
    old: &Overrides,
) -> Result<Option<Image>> {
    let server = inputs.game_server().ok_or("the app is gone")?;
    let mut reader = reader_for(&server, file)?.read(file.path()).await?;
    skip_to(range.start, &mut *reader).await?;
    let len = range.end - range.start;
    let start = read_up_to(len.min(header::MAX_BYTES as u64), Vec::new(), &mut *reader);
    let bytes = without_sleeping(start).await?;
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
