//! Timestamp queries around spans of one frame's commands.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::vk;

use super::{Called, Commands, Gpu, Owned};
use crate::Result;

/// Spans of a frame past this many go untimed.
const MAX_SPANS: usize = 128;

pub struct Timer<Key> {
    pool: Owned<vk::QueryPool>,
    valid_bits: u32,
    keys: Mutex<Vec<Key>>,
}

/// A span that ends when it is dropped.
pub struct Span<'a> {
    commands: Commands<'a>,
    pool: vk::QueryPool,
    query: u32,
}

impl Span<'_> {
    fn stamp(&self, query: u32) {
        // Both ends wait for all earlier work, so that spans do not overlap and their times add up.
        let stage = vk::PipelineStageFlags2::BOTTOM_OF_PIPE;
        unsafe { self.commands.device().cmd_write_timestamp2(self.commands.buffer, stage, self.pool, query) }
    }
}

impl Drop for Span<'_> {
    fn drop(&mut self) {
        self.stamp(self.query + 1);
    }
}

impl<Key: Copy> Timer<Key> {
    pub fn new(gpu: &Arc<Gpu>, valid_bits: u32) -> Result<Self> {
        let info = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::TIMESTAMP)
            .query_count(2 * MAX_SPANS as u32);
        let pool = unsafe { gpu.device.create_query_pool(&info, None) }.called("vkCreateQueryPool")?;
        let keys = Mutex::new(Vec::with_capacity(MAX_SPANS));
        Ok(Self { pool: Owned::new(gpu, pool, "timestamps"), valid_bits, keys })
    }

    fn keys(&self) -> MutexGuard<'_, Vec<Key>> {
        self.keys.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Starts a frame. Must be outside a render pass.
    pub fn reset(&self, commands: Commands) {
        self.keys().clear();
        unsafe {
            commands.device().cmd_reset_query_pool(commands.buffer, *self.pool, 0, 2 * MAX_SPANS as u32)
        }
    }

    pub fn span<'a>(&self, commands: Commands<'a>, key: Key) -> Option<Span<'a>> {
        let mut keys = self.keys();
        if keys.len() == MAX_SPANS {
            return None;
        }
        let span = Span { commands, pool: *self.pool, query: 2 * keys.len() as u32 };
        keys.push(key);
        span.stamp(span.query);
        Some(span)
    }

    /// Reports each span of the finished frame in milliseconds, without waiting.
    pub fn read(&self, gpu: &Gpu, mut report: impl FnMut(Key, f32)) {
        let keys = self.keys();
        let mut ticks = [0u64; 2 * MAX_SPANS];
        let ticks = &mut ticks[..2 * keys.len()];
        if keys.is_empty()
            || unsafe {
                gpu.device.get_query_pool_results(*self.pool, 0, ticks, vk::QueryResultFlags::TYPE_64)
            }
            .is_err()
        {
            return;
        }
        for (&key, ends) in keys.iter().zip(ticks.chunks_exact(2)) {
            let elapsed = ends[1].wrapping_sub(ends[0]) & (u64::MAX >> (64 - self.valid_bits));
            report(key, elapsed as f32 * gpu.limits.timestamp_period * 1e-6);
        }
    }
}
