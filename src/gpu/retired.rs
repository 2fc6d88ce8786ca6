//! Deferred destruction.

use std::any::Any;

/// Things that frames in flight may still use.
#[derive(Default)]
pub struct Retired(Vec<(u64, Box<dyn Any + Send + Sync>)>);

impl Retired {
    /// Keeps `thing` until `last_frame`, the last that may use it, has finished.
    pub fn keep(&mut self, last_frame: u64, thing: impl Any + Send + Sync) {
        self.0.push((last_frame, Box::new(thing)));
    }

    /// Drops what only frames up to `finished_frame` used.
    pub fn release(&mut self, finished_frame: u64) {
        self.0.retain(|(last_frame, _)| *last_frame > finished_frame);
    }
}
