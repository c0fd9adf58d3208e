//! Reads, converts and writes frames at once, on a thread each, since a pipe may keep one waiting.

use std::path::Path;
use std::sync::mpsc::sync_channel;
use std::thread;

use super::relay::Relay;
use crate::io::error::{Error, Fault};
use crate::io::y4m::Packet;

type Outcome<T = ()> = Result<T, Error>;

/// Starts a call for each frame that `read` gives, and passes its result through `finish` to `write`.
/// `read` and `start` are each given a packet to fill, which is one that is done with if there is
/// any, so no more than a few are ever made. `finish` gives back both, the input first.
///
/// If the input `is_live`, a frame on the GPU does not wait for one that has not arrived.
///
/// A stage that fails drops its ends of the channels, and that stops the other two.
pub(super) fn overlap<F: Future>(
    (input, is_live): (&Path, bool),
    mut read: impl FnMut(&mut Packet) -> Outcome<bool> + Send,
    mut start: impl FnMut(Packet, Packet) -> F,
    mut finish: impl FnMut(F::Output) -> Outcome<[Packet; 2]>,
    mut write: impl FnMut(&Packet) -> Outcome + Send,
) -> Outcome {
    thread::scope(|scope| {
        let ((read_ones, to_convert), (converted, to_write)) = (sync_channel(1), sync_channel(1));
        let ((used, spare_inputs), (written, spare_outputs)) = (sync_channel(2), sync_channel(2));
        let reading = move || loop {
            let mut packet = spare_inputs.try_recv().unwrap_or_default();
            if !read(&mut packet)? || read_ones.send(packet).is_err() {
                return Ok(());
            }
        };
        let writing = move || {
            for packet in to_write {
                write(&packet)?;
                _ = written.try_send(packet);
            }
            Ok(())
        };
        let no_thread = |error| Fault::from(error).at("start a thread to convert", input);
        let threads = [
            thread::Builder::new().spawn_scoped(scope, writing).map_err(no_thread)?,
            thread::Builder::new().spawn_scoped(scope, reading).map_err(no_thread)?,
        ];
        let mut relay = Relay::new();
        'frames: loop {
            let may_wait = relay.is_idle() || !is_live;
            let packet = if may_wait { to_convert.recv().ok() } else { to_convert.try_recv().ok() };
            if packet.is_none() && relay.is_idle() {
                break;
            }
            let call = packet.map(|it| start(it, spare_outputs.try_recv().unwrap_or_default()));
            for result in relay.pass(call) {
                let [packet, result] = finish(result)?;
                _ = used.try_send(packet);
                if converted.send(result).is_err() {
                    break 'frames;
                }
            }
        }
        drop((to_convert, converted));
        threads.into_iter().try_for_each(|thread| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })
}
