//! Every barrier of a frame. `docs/architecture.md` has the table of their hazards.

use std::sync::atomic::{AtomicBool, Ordering};

use ash::vk::{AccessFlags2 as Mask, PipelineStageFlags2 as Stage};

use crate::gpu::{Access, Barrier};

const SHADERS: Stage = Stage::from_raw(
    Stage::COMPUTE_SHADER.as_raw() | Stage::VERTEX_SHADER.as_raw() | Stage::FRAGMENT_SHADER.as_raw(),
);
const UNIFORM_READ: Access = Access::new(SHADERS, Mask::UNIFORM_READ);
const SAMPLED_READ: Access = Access::new(SHADERS, Mask::SHADER_SAMPLED_READ);
const FRAGMENT_READ: Access = Access::new(Stage::FRAGMENT_SHADER, Mask::SHADER_STORAGE_READ);

/// Uploaded indices and vertices. Uploaded uniforms need none of their own: `RESET` precedes every read.
pub const GEOMETRY_READY: [Barrier; 1] =
    [Barrier(Access::COPY_WRITE, Access::INDEX_READ.and(Access::ATTRIBUTE_READ))];
pub const UPLOADED_IMAGE_READERS: Access = SAMPLED_READ.and(Access::COMPUTE_READ_WRITE).and(FRAGMENT_READ);

/// Around the copies of tiles, with their images' transitions.
pub const ATLAS_FREE: Barrier = Barrier(SAMPLED_READ.finished(), Access::COPY_WRITE);
pub const ATLAS_READY: Barrier = Barrier(Access::COPY_WRITE, SAMPLED_READ.and(Access::COMPUTE_READ));

const BEFORE_FRAGMENTS: Access = Access::COMPUTE_READ
    .and(Access::VERTEX_READ)
    .and(Access::INDIRECT_READ)
    .and(Access::COPY_READ)
    .finished();

/// The last frame must be done with a view's buffers before this one overwrites them. Its writes are
/// available already, by `BLADES_READY`, and the compute passes wait in turn through `RESET`. Its fragments may
/// still run, which keeps a tiler busy: each frame in flight has its own uniforms.
const REUSE: [Barrier; 1] = [Barrier(BEFORE_FRAGMENTS, Access::TRANSFER_WRITE)];

/// The same after a draw of the pyramid, or between a draw of shells and trampling.
const REUSE_AFTER_FRAGMENTS: [Barrier; 1] =
    [Barrier(BEFORE_FRAGMENTS.and(FRAGMENT_READ.finished()), Access::TRANSFER_WRITE)];

/// What fragments have read since culling last waited for them.
#[derive(Default)]
pub struct FragmentReads {
    pyramid: AtomicBool,
    trails: AtomicBool,
}

impl FragmentReads {
    pub fn note(&self, pyramid: bool, trails: bool) {
        self.pyramid.fetch_or(pyramid, Ordering::Relaxed);
        self.trails.fetch_or(trails, Ordering::Relaxed);
    }

    /// The barrier with which culling begins.
    pub fn reuse(&self, tramples: bool) -> [Barrier; 1] {
        let waits =
            self.pyramid.swap(false, Ordering::Relaxed) || (tramples && self.trails.load(Ordering::Relaxed));
        self.trails.fetch_and(!waits, Ordering::Relaxed);
        if waits { REUSE_AFTER_FRAGMENTS } else { REUSE }
    }
}

/// The uniforms, the shapes and the cleared counters.
pub const RESET: [Barrier; 1] =
    [Barrier(Access::TRANSFER_WRITE, UNIFORM_READ.and(Access::COMPUTE_READ_WRITE))];

/// The trails: for blades, for shells, and for the next frame's trampling.
pub const TRAILS_READY: [Barrier; 1] =
    [Barrier(Access::COMPUTE_WRITE, SAMPLED_READ.and(Access::COMPUTE_READ_WRITE))];

/// One compute pass reads, and adds to, what the last one wrote.
pub const NEXT_COMPUTE: [Barrier; 1] = [Barrier(Access::COMPUTE_WRITE, Access::COMPUTE_READ_WRITE)];

/// The chunks, and the dispatch commands that the plan wrote before them.
pub const CHUNKS_READY: [Barrier; 2] =
    [NEXT_COMPUTE[0], Barrier(Access::COMPUTE_WRITE, Access::INDIRECT_READ)];

/// The buckets' counts; and the dispatch commands must have been read before draws are written beside them.
pub const BUCKETS_READY: [Barrier; 1] =
    [Barrier(Access::COMPUTE_WRITE.and(Access::INDIRECT_READ.finished()), Access::COMPUTE_READ_WRITE)];

/// The blades and their draws, the counters for the copy, and the pyramid for its debug view.
pub const BLADES_READY: [Barrier; 1] = [Barrier(
    Access::COMPUTE_WRITE,
    Access::INDIRECT_READ.and(Access::VERTEX_READ).and(FRAGMENT_READ).and(Access::COPY_READ),
)];

/// A fence alone does not make the copied counters visible to the CPU.
pub const COUNTERS_READY: [Barrier; 1] = [Barrier(Access::COPY_WRITE, Access::HOST_READ)];
