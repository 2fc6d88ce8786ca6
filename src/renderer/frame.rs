//! The frame: the passes in order, with the barriers between them.

use std::sync::atomic::Ordering;

use ash::vk;
use glam::DMat4;

use super::views::GpuView;
use super::views::shadows::casting_cascades;
use super::views::sight::Sight;
use super::{Renderer, barriers};
use crate::field::marks::clock::LONGEST_FRAME_SECONDS;
use crate::gpu::{Barrier, Commands};
use crate::passes::trample::Trampling;
use crate::passes::work::ViewWork;
use crate::passes::{
    build_draws, cull_patches, depth_pyramid, generate_blades, list_chunks, plan_budget, sort_plants, trample,
};
use crate::{CommandCounts, Cull, Error, FieldId, Output, Pass, PipelineId, Result, ViewId};

/// About 30,000 years, which a double still counts in fractions of a millisecond.
const MAX_SECONDS: f64 = 1e12;

impl Renderer {
    /// Starts a frame at `time`, in seconds, and records the upload of what has changed.
    ///
    /// Changes to all that the renderer holds show from the next call of this on.
    ///
    /// # Safety
    ///
    /// `cmd` must be recording, outside a render pass, for a queue with compute. The frame
    /// that began `frames_in_flight` calls ago must have finished on the GPU. All of a frame's commands
    /// must be submitted, in the order of the calls that recorded them, and to one graphics queue unless
    /// [`RendererDesc::split_queues`](crate::RendererDesc::split_queues) is set.
    pub unsafe fn begin_frame(&mut self, cmd: vk::CommandBuffer, time: f64) -> Result<()> {
        if !(-MAX_SECONDS..=MAX_SECONDS).contains(&time) {
            return Err(Error::invalid(
                "time",
                format!("must be within {MAX_SECONDS:e} seconds of 0, not {time}"),
            ));
        }
        let number = self.frame.number + 1;
        self.count_commands();
        self.finish_frames_to(number.saturating_sub(self.frames_in_flight.into()));

        let slot = (number % u64::from(self.frames_in_flight)) as usize;
        let elapsed = self.frame.conditions.time.map_or(0.0, |before| (time - before) as f32);
        self.tile_caches.iter_mut().try_for_each(|(_, tiles)| tiles.stage(slot, elapsed))?;
        for (id, tiles) in &self.tile_caches {
            let placed = self.fields.get_mut(id.0)?;
            placed.tiled =
                placed.gpu.field.surface.terrain().and_then(|terrain| tiles.bounds(terrain.height_range));
        }
        self.fields.values_mut().for_each(|placed| placed.measure_velocity(elapsed));
        self.begin_marks(time, elapsed.clamp(0.0, LONGEST_FRAME_SECONDS as f32), slot)?;

        let viewpoint = self.watchers().next().map_or(-self.origin, |watcher| watcher.eye) + self.origin;
        let frame = &mut self.frame;
        (frame.number, frame.slot) = (number, slot);
        self.command_counts[frame.slot] = CommandCounts::default();
        frame.fields.clear();
        frame.fields.extend(self.fields.iter().map(|(key, placed)| (FieldId(key), placed.clone())));
        self.fields
            .values_mut()
            .for_each(|placed| placed.world_from_field_before = Some(placed.world_from_field));
        frame.effects.follow(&self.effects);
        (frame.conditions.lighting, frame.conditions.weather) = (self.lighting.clone(), self.weather.clone());
        frame.conditions.advance(&self.wind, time, viewpoint);
        frame.conditions.nudges = self.nudges;
        frame.wind_map = self.wind_map.clone();
        let shift = self.origin - std::mem::replace(&mut frame.conditions.origin, self.origin);
        for culled in self.views.values_mut().filter_map(|view| view.culled.as_mut()) {
            culled.steady_clip_from_world *= DMat4::from_translation(shift);
        }

        let commands = self.commands(cmd);
        if let Some(timer) = self.timers.get(self.frame.slot) {
            timer.reset(commands);
        }
        let has_tiles = self.tile_caches.iter().any(|(_, tiles)| tiles.has_changed);
        if has_tiles || !self.uploads.is_empty() {
            self.pass(commands, Pass::Upload, || self.record_uploads(commands, has_tiles));
        }
        if !self.uploads.is_empty() {
            self.retired.keep(number, std::mem::take(&mut self.uploads));
        }
        self.tile_caches.iter_mut().for_each(|(_, tiles)| tiles.mark_recorded(number, self.finished_frame));
        Ok(())
    }

    fn record_uploads(&self, commands: Commands, has_tiles: bool) {
        for edit in &self.uploads {
            edit.record(commands, &[], barriers::UPLOADED_IMAGE_READERS);
        }
        // With split queues it is the host's semaphore that comes before the draws.
        if self.uploads.iter().any(|edit| edit.has_geometry) && commands.gpu.split_queues.is_none() {
            commands.barrier(barriers::GEOMETRY_READY);
        }
        if has_tiles {
            let changed = self.tile_caches.iter().map(|(_, tiles)| tiles).filter(|tiles| tiles.has_changed);
            let transition = |barrier: Barrier, is_before_copy: bool| {
                let images = changed.clone().flat_map(|tiles| tiles.atlas.images());
                let each = images.map(|image| {
                    let [resting, copying] =
                        [image.desc.read_layout(), vk::ImageLayout::TRANSFER_DST_OPTIMAL];
                    let layouts = if is_before_copy { [resting, copying] } else { [copying, resting] };
                    barrier.for_queue(commands.gpu).on_image(*image.handle, image.desc.whole(), layouts)
                });
                commands.dependency(&[], &each.collect::<Vec<_>>());
            };
            transition(barriers::ATLAS_FREE, true);
            changed.clone().for_each(|tiles| tiles.record(commands, self.frame.slot));
            transition(barriers::ATLAS_READY, false);
        }
    }

    /// Fills each view with the blades of every field, ready to [`draw`](Self::draw).
    ///
    /// A view can be culled once in a frame. Views that are culled in one call share their barriers.
    /// This changes the compute pipeline, descriptor sets and push constants that are bound.
    ///
    /// # Safety
    ///
    /// `cmd` must be recording, outside a render pass. The image of any [`Occluders`](crate::Occluders)
    /// must cover the viewport and be in the stated layout, with its depth visible to
    /// `SHADER_SAMPLED_READ` in `COMPUTE_SHADER`; it is left so. It and any shadow map must live until
    /// the frame has finished.
    pub unsafe fn cull(&mut self, cmd: vk::CommandBuffer, views: &[Cull]) -> Result<()> {
        if self.frame.number == self.finished_frame {
            return Err(Error::CallOrder("call begin_frame before cull"));
        }
        let casting = casting_cascades(&self.views, self.frame.number, views);
        for (index, cull) in views.iter().enumerate() {
            cull.check(&self.shared.gpu.limits, self.features)?;
            self.prepare_for(cull)?;
            let sight = Sight::of(cull, &self.world(), casting);
            let view = self.views.get_mut(cull.view.0)?;
            let was_culled = view.culled.is_some_and(|culled| culled.frame == self.frame.number);
            if was_culled || views[..index].iter().any(|other| other.view == cull.view) {
                return Err(Error::CallOrder(
                    "a view can be culled once in a frame: add a view for each camera",
                ));
            }
            view.prepare(&self.shared, (&self.frame, &self.tile_caches), cull, sight, &mut self.retired)?;
            self.passes.equip(&mut view.work)?;
        }
        if !views.is_empty() {
            let trampling = self.marks.trail_pages.as_ref().and_then(|pages| pages.trampling);
            let trampling = trampling.map(|work| self.passes.equip_trample(work)).transpose()?;
            self.follow_cameras(cmd, views.iter().map(|cull| cull.view))?;
            self.marks.trail_pages.iter_mut().for_each(|pages| pages.trampling = None);
            self.record_culling(
                self.commands(cmd),
                trampling,
                views.iter().filter_map(|cull| self.views.get(cull.view.0).ok()),
            );
        }
        for cull in views {
            self.views.get_mut(cull.view.0)?.mark_culled(&self.frame, cull);
        }
        Ok(())
    }

    fn record_culling<'a>(
        &self,
        commands: Commands,
        trampling: Option<Trampling>,
        views: impl Iterator<Item = &'a GpuView> + Clone,
    ) {
        let _label = commands.label(c"sward");
        // The dispatches of one pass share nothing but atomics, so they overlap freely.
        let each_view = |pass, record: fn(Commands, &ViewWork)| {
            let seeing = views.clone().map(|view| &view.work).filter(|view| !view.batches.is_empty());
            self.pass(commands, pass, || seeing.for_each(|view| record(commands, view)));
        };

        commands.barrier(self.fragment_reads.reuse(trampling.is_some()));
        views.clone().for_each(|view| view.record_reset(commands, self.frame.slot));
        commands.barrier(barriers::RESET);

        if let Some(trampling) = &trampling {
            self.pass(commands, Pass::Trample, || trample::record(commands, trampling));
            commands.barrier(barriers::TRAILS_READY);
        }
        let rounds = views.clone().filter_map(|view| view.work.pyramid).map(|pyramid| pyramid.rounds()).max();
        for round in 0..rounds.unwrap_or(0) {
            let record = |view: &GpuView| depth_pyramid::record(commands, &view.work, round);
            self.pass(commands, Pass::DepthPyramid, || views.clone().for_each(record));
            commands.barrier(barriers::NEXT_COMPUTE);
        }
        each_view(Pass::CullPatches, cull_patches::record);
        commands.barrier(barriers::NEXT_COMPUTE);
        each_view(Pass::PlanBudget, plan_budget::record);
        commands.barrier(barriers::NEXT_COMPUTE);
        each_view(Pass::ListChunks, list_chunks::record);
        commands.barrier(barriers::CHUNKS_READY);
        each_view(Pass::GenerateBlades, generate_blades::record);
        commands.barrier(barriers::BUCKETS_READY);
        each_view(Pass::BuildDraws, build_draws::record);
        if views.clone().any(|view| view.work.has_meshes()) {
            commands.barrier(barriers::NEXT_COMPUTE);
            each_view(Pass::SortPlants, sort_plants::record);
        }
        commands.barrier(barriers::BLADES_READY);

        views.for_each(|view| view.record_readback(commands, self.frame.slot));
        commands.barrier(barriers::COUNTERS_READY);
    }

    /// Draws a view that was culled in this frame, as often and with as many pipelines as needed. Draw the ground first: the far
    /// grass is painted over it.
    ///
    /// This changes the graphics pipeline, descriptor sets 0 and 1, and index and vertex buffers that are bound. It sets the
    /// viewport, scissor, depth comparison and depth bias to the view's.
    ///
    /// # Safety
    ///
    /// `cmd` must be recording, inside a pass whose attachments are the pipeline's and cover the
    /// viewport. For lit output, any shadow map must be in the stated layout, with its depth visible to
    /// `SHADER_SAMPLED_READ` in `FRAGMENT_SHADER`; it is left so.
    pub unsafe fn draw(&self, cmd: vk::CommandBuffer, view: ViewId, pipeline: PipelineId) -> Result<()> {
        let pipeline = self.pipelines.get(pipeline.0)?;
        let (view, culled) = self.culled_view(view)?;
        if pipeline.desc.reads_motion() && !view.desc.motion {
            return Err(Error::invalid(
                "view",
                "has no motion, which this pipeline reads: set it in the view's description",
            ));
        }
        let pass = match pipeline.desc.output {
            Output::Depth if culled.is_shadow => Pass::DrawShadow,
            Output::Depth => Pass::DrawDepth,
            _ => Pass::DrawColor,
        };
        self.fragment_reads.note(pipeline.desc.output == Output::DepthPyramid, view.work.draws_read_trails());
        let commands = self.commands(cmd);
        let has_layouts = self.has_layouts.load(Ordering::Relaxed);
        let is_hosts = |field: usize| self.frame.fields[field].1.host_paints(has_layouts);
        let record = || {
            pipeline.record(
                commands,
                self.features,
                &self.shared.shared_indices,
                &view.work,
                culled.raster,
                is_hosts,
            )
        };
        if pipeline.desc.view_mask == 0 {
            self.pass(commands, pass, record)
        } else {
            // In a multiview pass a timestamp takes a query for each view, and the timer has one.
            let _label = commands.label(pass.label());
            record()
        }
    }

    /// The layouts of the view set and the field set, for a host's pipeline that includes Sward's GLSL.
    pub fn set_layouts(&self) -> [vk::DescriptorSetLayout; 2] {
        self.has_layouts.store(true, Ordering::Relaxed);
        [*self.shared.layouts.view.handle, *self.shared.layouts.field.handle]
    }

    /// A pipeline's layout, with which the host binds its own sets and push constants before `draw`.
    pub fn pipeline_layout(&self, pipeline: PipelineId) -> Result<vk::PipelineLayout> {
        self.pipelines.get(pipeline.0).map(|pipeline| **pipeline.layout)
    }

    /// Binds the sets of a culled view and of a field as `first_set` and the next, for the host's shaders.
    ///
    /// With a graphics pipeline this leaves the field's far ground to the host from now on, unless its
    /// [`far_ground`](crate::Field::far_ground) says otherwise.
    ///
    /// # Safety
    ///
    /// `cmd` must be recording, and `layout` must have the [`set_layouts`](Self::set_layouts) there.
    pub unsafe fn bind_sets(
        &self,
        cmd: vk::CommandBuffer,
        point: vk::PipelineBindPoint,
        layout: vk::PipelineLayout,
        first_set: u32,
        view: ViewId,
        field: FieldId,
    ) -> Result<()> {
        let (view, _) = self.culled_view(view)?;
        let Some(index) = self.frame.fields.iter().position(|(id, _)| *id == field) else {
            self.fields.get(field.0)?;
            return Err(Error::CallOrder("a field can be used from the frame after it is added"));
        };
        self.frame.fields[index]
            .1
            .is_bound
            .fetch_or(point == vk::PipelineBindPoint::GRAPHICS, Ordering::Relaxed);
        view.work.bind_field_to(self.commands(cmd), point, layout, first_set, &view.work.fields[index]);
        Ok(())
    }

    /// Says that the GPU is idle, so that the last frame's statistics arrive, and what was removed is
    /// freed, without waiting for further frames.
    ///
    /// # Safety
    ///
    /// Every frame that was begun must have finished on the GPU.
    pub unsafe fn finish_frames(&mut self) {
        self.count_commands();
        self.finish_frames_to(self.frame.number);
    }

    /// Adds what has been recorded since the last call to the present frame's counts.
    fn count_commands(&mut self) {
        let [dispatches, barriers, draws] = self.shared.gpu.tally.take();
        let counts = &mut self.command_counts[self.frame.slot];
        counts.dispatches += dispatches;
        counts.barriers += barriers;
        counts.draws += draws;
    }

    fn finish_frames_to(&mut self, last: u64) {
        while self.finished_frame < last {
            self.finished_frame += 1;
            let slot = (self.finished_frame % u64::from(self.frames_in_flight)) as usize;
            self.views.values_mut().for_each(|view| view.collect_stats(slot, self.command_counts[slot]));
            if let Some(timer) = self.timers.get(slot) {
                self.pass_ms.fill(None);
                timer
                    .read(&self.shared.gpu, |pass, ms| *self.pass_ms[pass as usize].get_or_insert(0.0) += ms);
            }
        }
        self.retired.release(self.finished_frame);
    }

    pub(super) fn commands(&self, buffer: vk::CommandBuffer) -> Commands<'_> {
        Commands { gpu: &self.shared.gpu, buffer }
    }

    fn culled_view(&self, id: ViewId) -> Result<(&GpuView, super::views::CulledAs)> {
        let view = self.views.get(id.0)?;
        let culled = view
            .culled
            .filter(|culled| culled.frame == self.frame.number && culled.frame > self.finished_frame);
        Ok((view, culled.ok_or(Error::CallOrder("cull a view in this frame before using it"))?))
    }

    /// Labels and times what `record` records.
    pub(super) fn pass<T>(&self, commands: Commands, pass: Pass, record: impl FnOnce() -> T) -> T {
        let _label = commands.label(pass.label());
        let _span = self.timers.get(self.frame.slot).and_then(|timer| timer.span(commands, pass));
        record()
    }
}
