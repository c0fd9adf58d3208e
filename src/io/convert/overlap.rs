//! Reads, converts and writes frames at once, on a thread each, since a pipe may keep one waiting.

use std::path::Path;

use std::sync::mpsc::sync_channel;
use std::thread;

use crate::io::error::{Error, Fault};

type Outcome<T = ()> = Result<T, Error>;

/// Passes each piece that `read` gives through `convert` to `write`. The first two are offered a
/// piece that is done with, to fill again, so no more than a few are ever made.
///
/// A stage that fails drops its ends of the channels, and that stops the other two.
pub(super) fn overlap<A: Send, B: Send>(
    input: &Path,
    mut read: impl FnMut(Option<A>) -> Outcome<Option<A>> + Send,
    mut convert: impl FnMut(&A, Option<B>) -> Outcome<B>,
    mut write: impl FnMut(&B) -> Outcome + Send,
) -> Outcome {
    thread::scope(|scope| {
        let ((read_ones, to_convert), (converted, to_write)) = (sync_channel(1), sync_channel(1));
        let ((used, spare_inputs), (written, spare_outputs)) = (sync_channel(2), sync_channel(2));
        let reading = move || {
            while let Some(piece) = read(spare_inputs.try_recv().ok())?
                && read_ones.send(piece).is_ok()
            {}
            Ok(())
        };
        let writing = move || {
            for piece in to_write {
                write(&piece)?;
                _ = written.try_send(piece);
            }
            Ok(())
        };
        let no_thread = |error| Fault::from(error).at("start a thread to convert", input);
        let threads = [
            thread::Builder::new().spawn_scoped(scope, writing).map_err(no_thread)?,
            thread::Builder::new().spawn_scoped(scope, reading).map_err(no_thread)?,
        ];
        for piece in to_convert {
            let result = convert(&piece, spare_outputs.try_recv().ok())?;
            _ = used.try_send(piece);
            if converted.send(result).is_err() {
                break;
            }
        }
        drop(converted);
        threads.into_iter().try_for_each(|thread| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })
}
