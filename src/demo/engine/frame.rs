//! The engine's frame: depth, culling, shadows, colour, anti-aliasing, post. An engine that copies it leaves out `hooks`.

use anyhow::Result;
use ash::vk;
use glam::dcamera::rh::{
    proj::vulkan::{orthographic, perspective_infinite_reverse},
    view::look_to_mat4,
};
use glam::{DMat4, DVec3, Vec3};
use sward::{Camera, Cull, DepthOrder, FarGround, Occluders};

use super::Engine;
use super::attachments::{State, cleared, kept, pass, viewport};
use super::balls::Ball;
use super::grass::Drawing;
use super::switches::Show;
use super::taa::Taa;
use super::world::{Lens, Purpose};
use crate::demo::scene::Pose;
use crate::gpu::Commands;

const NEAR_METRES: f64 = 0.05;

impl Engine {
    pub(super) fn aspect(&self) -> f64 {
        f64::from(self.targets.size[0]) / f64::from(self.targets.size[1])
    }

    /// `view_from_world` and `clip_from_view`.
    pub fn matrices(&self, pose: &Pose) -> [DMat4; 2] {
        let up = if pose.forward().y.abs() > 0.9999 { DVec3::NEG_Z } else { DVec3::Y };
        [
            look_to_mat4(pose.eye(), pose.forward(), up),
            self.hooks.crop() * self.jitter() * self.projection(pose),
        ]
    }

    fn projection(&self, pose: &Pose) -> DMat4 {
        let Some(height) = pose.orthographic_height else {
            return perspective_infinite_reverse(pose.fov_degrees.to_radians(), self.aspect(), NEAR_METRES);
        };
        // As deep before the target as behind it, wherever the eye is. Far comes before near, for reversed depth.
        let (middle, depth) = (pose.eye().distance(pose.target.into()), 300.0 + 4.0 * height);
        let (right, top) = (0.5 * height * self.aspect(), 0.5 * height);
        orthographic(-right, right, -top, top, middle + depth, middle - depth)
    }

    fn jitter(&self) -> DMat4 {
        self.taa.as_ref().map_or(DMat4::IDENTITY, Taa::jitter)
    }

    pub fn lens(&self, pose: &Pose) -> Lens {
        let [view_from_world, clip_from_view] = self.matrices(pose);
        Lens {
            clip_from_world: clip_from_view * view_from_world,
            eye: pose.eye(),
            viewpoint: pose.viewpoint(),
            viewport: viewport(self.targets.size),
        }
    }

    pub fn camera(&self, pose: &Pose) -> Camera {
        let [view_from_world, clip_from_view] = self.matrices(pose).map(|matrix| matrix.to_cols_array());
        let steady = self.jitter().inverse() * DMat4::from_cols_array(&clip_from_view);
        let camera = Camera::new(view_from_world, clip_from_view, self.targets.size, DepthOrder::Reversed)
            .unjittered(steady.to_cols_array());
        self.disabled
            .iter()
            .fold(camera.quality(&self.scene.grass.quality), |camera, &stage| camera.without(stage.into()))
    }

    fn begin(&mut self, commands: Commands, time: f64) -> Result<()> {
        self.record_ground_uploads(commands);
        let lights;
        (self.glows, lights) = super::glows::shine(&self.scene, time);
        self.grass.renderer.set_lights(&lights)?;
        self.grass.renderer.set_interactors(&self.balls.roll_to(&self.scene, time))?;
        self.play.advance(&self.scene, &mut self.grass.renderer, time)?;
        Ok(unsafe { self.grass.renderer.begin_frame(commands.buffer, time) }?)
    }

    /// Records a frame that draws nothing, and only leaves its trails in the grass.
    pub fn record_trails(&mut self, commands: Commands, time: f64) -> Result<()> {
        self.begin(commands, time)?;
        let mut quality = sward::Quality::default();
        (quality.range, quality.detail) = (1.0, 0.01);
        let camera = self.camera(&self.scene.camera).quality(&quality);
        Ok(unsafe {
            self.grass.renderer.cull(commands.buffer, &[Cull::camera(self.grass.views[0], &camera)])
        }?)
    }

    /// Records the scene from its camera into `output`, which has `output_size` and must be `State::COLOR`.
    pub fn record(
        &mut self,
        commands: Commands,
        time: f64,
        output: vk::ImageView,
        output_size: [u32; 2],
    ) -> Result<()> {
        // Everything follows the camera that culls, but for the matrix that it is all finally drawn with.
        let pose = self.frozen.unwrap_or(self.scene.camera);
        let (camera, drawing_camera) = (self.camera(&pose), self.camera(&self.scene.camera));
        let lens = Lens { eye: pose.eye(), viewpoint: pose.viewpoint(), ..self.lens(&self.scene.camera) };
        let to_sun = Vec3::from(self.scene.grass.lighting.to_sun).as_dvec3();
        let fit = || {
            let ground = self.scene.ground_under(pose.target.into()).unwrap_or(pose.target[1]);
            self.cascades.fit(
                &pose,
                self.aspect(),
                ground,
                to_sun,
                self.scene.grass.quality.shadow_range.into(),
            )
        };
        let cascades = self.hooks.cascades().unwrap_or_else(fit);
        let shadows = self.cascades.shadows(&cascades);
        let has_shadows = self.has_shadows();

        self.add_pipelines()?;
        self.begin(commands, time)?;
        self.record_depth(commands, &self.lens(&pose), State::DEPTH)?;

        let occluders = Occluders::new(*self.targets.depth.view, State::OCCLUDERS.1, self.samples);
        let mut views = vec![Cull::camera(self.grass.views[0], &camera).drawn_by(&drawing_camera)];
        if self.hooks.culls_occluded() {
            views[0] = views[0].occluders(occluders);
        }
        if has_shadows {
            views[0] = views[0].shadows(&shadows);
            views.extend(
                self.grass.views[1..]
                    .iter()
                    .enumerate()
                    .map(|(cascade, view)| Cull::shadow(*view, &camera, &shadows, cascade)),
            );
        }
        unsafe { self.grass.renderer.cull(commands.buffer, &views) }?;
        self.hooks.after_cull(commands, &self.grass, views.len(), lens.eye)?;

        if self.frozen.is_some() {
            self.record_depth(commands, &lens, State::OCCLUDERS)?;
        }
        if has_shadows {
            self.record_shadows(commands, &cascades, &lens)?;
        }
        self.record_color(commands, &lens, time)?;
        let steady_clip_from_world = self.jitter().inverse() * lens.clip_from_world;
        if let (Some(taa), Some(pipeline)) = (&mut self.taa, self.grass.motion) {
            let draw_motion =
                || unsafe { self.grass.renderer.draw(commands.buffer, self.grass.views[0], pipeline) };
            taa.record_motion(commands, &self.targets, draw_motion)?;
            taa.record_resolve(commands, &self.targets, steady_clip_from_world);
        }
        let bloom = self.taa.as_ref().map_or(&self.bloom, Taa::resolved);
        self.post.record(commands, bloom, &self.scene.render, self.show, output, output_size);
        Ok(())
    }

    fn has_shadows(&self) -> bool {
        self.grass.views.len() > 1 && self.show == Show::Lit
    }

    /// Adds those that the next frame draws with.
    pub fn add_pipelines(&mut self) -> Result<()> {
        let drawings = [
            (true, self.color_drawing()),
            (self.has_shadows(), Drawing::Shadow),
            (self.scene.render.depth_prepass, Drawing::Prepass),
        ];
        drawings
            .into_iter()
            .filter(|(is_drawn, _)| *is_drawn)
            .try_for_each(|(_, drawing)| self.grass.prepare(drawing))
    }

    fn moving(&self) -> [&[Ball]; 2] {
        [&self.balls.drawn, &self.play.scythes]
    }

    fn color_drawing(&self) -> Drawing {
        Drawing::Color { show: self.show, after_prepass: self.scene.render.depth_prepass }
    }

    fn draw_grass(&self, commands: Commands, view: usize, drawing: Drawing, lens: &Lens) -> Result<()> {
        if !self.hooks.draw_instead(commands, &self.grass, view, lens)? {
            unsafe {
                self.grass.renderer.draw(
                    commands.buffer,
                    self.grass.views[view],
                    self.grass.pipeline(drawing)?,
                )
            }?;
        }
        Ok(())
    }

    fn record_depth(&self, commands: Commands, lens: &Lens, before: State) -> Result<()> {
        let depth = &self.targets.depth;
        commands.dependency(&[], &[before.discarded().to(State::DEPTH, depth)]);
        pass(
            commands,
            c"opaque depth",
            self.targets.size,
            &[],
            Some(cleared(*depth.view, State::DEPTH)),
            || self.world.draw(commands, &self.scene, &self.scenery, self.moving(), Purpose::Depth, lens),
        )?;
        commands.dependency(&[], &[State::DEPTH.to(State::OCCLUDERS, depth)]);
        Ok(())
    }

    fn record_shadows(&self, commands: Commands, cascades: &[DMat4], camera: &Lens) -> Result<()> {
        let map = &self.cascades.map;
        commands.dependency(&[], &[State::SAMPLED.discarded().to(State::DEPTH, map)]);
        for (index, (layer, &clip_from_world)) in self.cascades.layers.iter().zip(cascades).enumerate() {
            pass(
                commands,
                c"shadow cascade",
                map.desc.size,
                &[],
                Some(cleared(**layer, State::DEPTH)),
                || -> Result<()> {
                    let lens = Lens { clip_from_world, viewport: viewport(map.desc.size), ..*camera };
                    if 1 + index < self.grass.views.len() {
                        self.draw_grass(commands, 1 + index, Drawing::Shadow, &lens)?;
                    }
                    self.world.draw(
                        commands,
                        &self.scene,
                        &self.scenery,
                        self.moving(),
                        Purpose::Shadow,
                        &lens,
                    )
                },
            )?;
        }
        commands.dependency(&[], &[State::DEPTH.to(State::SAMPLED, map)]);
        Ok(())
    }

    fn record_color(&self, commands: Commands, lens: &Lens, time: f64) -> Result<()> {
        let Self { targets, grass, .. } = self;
        let mut transitions = vec![
            State::OCCLUDERS.to(State::DEPTH, &targets.depth),
            State::SAMPLED.discarded().to(State::COLOR, &targets.hdr),
        ];
        transitions.extend(
            targets.multisampled.iter().map(|image| State::COLOR.discarded().to(State::COLOR, image)),
        );
        commands.dependency(&[], &transitions);

        let draw_grass = || {
            if self.scene.render.depth_prepass {
                self.draw_grass(commands, 0, Drawing::Prepass, lens)?;
            }
            self.draw_grass(commands, 0, self.color_drawing(), lens)
        };
        let draw_world = || {
            if self.show != Show::Lit {
                return Ok(());
            }
            let purpose = Purpose::Color(&grass.renderer, grass.views[0], &grass.fields);
            self.world.draw(commands, &self.scene, &self.scenery, self.moving(), purpose, lens)?;
            let sky = self.lens(&Pose { orthographic_height: None, ..self.scene.camera });
            self.world.draw_sky(commands, &self.scene, purpose, &Lens { eye: lens.eye, ..sky }, time)?;
            self.world.draw_glows(commands, &self.scene, &self.glows, lens, time)
        };
        let depth = Some(kept(*targets.depth.view, State::DEPTH));
        // The ground's depth is there already, so with the grass first, no ground is shaded under it. But Sward's own far
        // ground is blended over it.
        let is_covered =
            self.scene.grass.fields.iter().any(|placed| placed.field.far_ground == FarGround::Sward);
        pass(commands, c"colour", targets.size, &[targets.color_attachment(&targets.hdr)], depth, || {
            match is_covered || self.hooks.shades_ground_first() {
                false => draw_grass().and_then(|()| draw_world()),
                true => draw_world().and_then(|()| draw_grass()),
            }
        })?;
        commands.dependency(&[], &[State::COLOR.to(State::SAMPLED, &targets.hdr)]);
        Ok(())
    }
}
