//! Taking a file through a processor without holding up `IoTaskPool`, on which Bevy runs
//! processors and every load.

use async_lock::{Semaphore, SemaphoreGuard};
use bevy::{
    asset::{
        AsyncWriteExt,
        io::Writer,
        processor::{ProcessContext, ProcessError},
    },
    prelude::*,
    tasks::futures_lite::io::copy,
};

use crate::EncodeSettings;

/// Bevy starts a task for every file at once. Each picture has all cores, and a second one keeps
/// them busy while the first is read. More would only take memory.
static PERMITS: Semaphore = Semaphore::new(2);

/// The right to have one picture in memory.
pub struct Permit(
    #[expect(dead_code, reason = "it is held until dropped")] SemaphoreGuard<'static>,
);

impl Permit {
    pub async fn acquire() -> Self {
        Self(PERMITS.acquire().await)
    }

    /// Runs `job` on a thread of its own, where there are threads.
    pub async fn run<T: Send + 'static>(&self, job: impl FnOnce() -> T + Send + 'static) -> T {
        if cfg!(target_family = "wasm") { job() } else { blocking::unblock(job).await }
    }
}

/// Writes what `convert` makes of a file's bytes and name, and gives the settings to load that with.
/// A file without `settings`, or of which it makes nothing, is copied.
///
/// That goes for a broken one too. Bevy has emptied the output by now, and after an error it would
/// take that for up to date as soon as the old file was put back.
pub async fn process<Loading: Default + Send + 'static, Error: std::fmt::Display>(
    context: &mut ProcessContext<'_>,
    settings: Option<EncodeSettings>,
    writer: &mut Writer,
    convert: impl FnOnce(&[u8], &str, &EncodeSettings) -> Result<Output<Loading>, Error>
    + Send
    + 'static,
) -> Result<Loading, ProcessError> {
    let failed = |error: std::io::Error| ProcessError::AssetSaveError(error.into());
    let Some(settings) = settings else {
        return copy(context.asset_reader(), writer).await.map(|_| default()).map_err(failed);
    };
    let (permit, name, mut bytes) =
        (Permit::acquire().await, context.path().to_string(), Vec::new());
    context.asset_reader().read_to_end(&mut bytes).await.map_err(failed)?;
    let job = move || {
        let converted = convert(&bytes, &name, &settings)
            .inspect_err(|error| error!("{name} is left as it is: {error}"));
        converted.ok().flatten().unwrap_or((bytes, default()))
    };
    let (bytes, loading) = permit.run(job).await;
    writer.write_all(&bytes).await.map_err(failed)?;
    Ok(loading)
}

/// A new file and the settings to load it with, unless the old one is to stay.
pub type Output<Loading> = Option<(Vec<u8>, Loading)>;
