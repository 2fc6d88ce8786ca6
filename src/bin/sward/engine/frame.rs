//! The engine's frame: depth, culling, shadows, colour, post.

use anyhow::Result;
use ash::vk;
use glam::dcamera::rh::{proj::vulkan::perspective_infinite_reverse, view::look_to_mat4};
use glam::{DMat4, DVec3, Vec3};
use sward::{Camera, Cull, DepthOrder, Occluders};

use super::Engine;
use super::attachments::{State, cleared, kept, pass, viewport};
use super::world::{Lens, Purpose};
use crate::cli::Show;
use crate::gpu::Commands;
use crate::scene::Pose;

const NEAR_METRES: f64 = 0.05;

impl Engine {
    fn aspect(&self) -> f64 {
        f64::from(self.targets.size[0]) / f64::from(self.targets.size[1])
    }

    /// `view_from_world` and `clip_from_view`.
    pub fn matrices(&self, pose: &Pose) -> [DMat4; 2] {
        let up = if pose.forward().y.abs() > 0.9999 { DVec3::NEG_Z } else { DVec3::Y };
        [
            look_to_mat4(pose.eye(), pose.forward(), up),
            perspective_infinite_reverse(pose.fov_degrees.to_radians(), self.aspect(), NEAR_METRES),
        ]
    }

    /// Records the scene from its camera into `output`, which must be `State::COLOR`.
    pub fn record(&mut self, commands: Commands, time: f64, output: vk::ImageView) -> Result<()> {
        let pose = self.scene.camera;
        let [view_from_world, clip_from_view] = self.matrices(&pose);
        let lens = Lens {
            clip_from_world: clip_from_view * view_from_world,
            eye: pose.eye(),
            viewport: viewport(self.targets.size),
        };
        let quality = &self.scene.grass.quality;
        let camera = Camera::new(
            view_from_world.to_cols_array(),
            clip_from_view.to_cols_array(),
            self.targets.size,
            DepthOrder::Reversed,
        );
        let camera =
            self.disabled.iter().fold(camera.quality(quality), |camera, &stage| camera.without(stage.into()));
        let to_sun = Vec3::from(self.scene.grass.lighting.to_sun).as_dvec3();
        let cascades = self.cascades.fit(&pose, self.aspect(), to_sun, quality.shadow_range.into());
        let shadows = self.cascades.shadows(&cascades);
        let has_shadows = self.grass.views.len() > 1 && self.show == Show::Lit;

        unsafe { self.grass.renderer.begin_frame(commands.buffer, time) }?;
        self.record_depth(commands, &lens)?;

        let occluders = Occluders::new(*self.targets.depth.view, State::OCCLUDERS.1, self.samples);
        let mut views = vec![Cull::camera(self.grass.views[0].id, &camera).occluders(occluders)];
        if has_shadows {
            views[0] = views[0].shadows(&shadows);
            views.extend(
                self.grass.views[1..]
                    .iter()
                    .enumerate()
                    .map(|(cascade, view)| Cull::shadow(view.id, &camera, &shadows, cascade)),
            );
        }
        unsafe { self.grass.renderer.cull(commands.buffer, &views) }?;

        if has_shadows {
            self.record_shadows(commands, &cascades, &lens)?;
        }
        self.record_color(commands, &lens, time)?;
        self.post.record(commands, &self.bloom, &self.scene.render, self.show, output, self.targets.size);
        Ok(())
    }

    fn record_depth(&self, commands: Commands, lens: &Lens) -> Result<()> {
        let depth = &self.targets.depth;
        commands.dependency(&[], &[State::DEPTH.discarded().to(State::DEPTH, depth)]);
        pass(
            commands,
            c"opaque depth",
            self.targets.size,
            &[],
            Some(cleared(*depth.view, State::DEPTH)),
            || self.world.draw(commands, &self.scene, &self.scenery, Purpose::Depth, lens),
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
                    if let Some(view) = self.grass.views.get(1 + index) {
                        unsafe { self.grass.renderer.draw(commands.buffer, view.id, self.grass.shadow) }?;
                    }
                    let lens = Lens { clip_from_world, viewport: viewport(map.desc.size), ..*camera };
                    self.world.draw(commands, &self.scene, &self.scenery, Purpose::Shadow, &lens)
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

        let view = grass.views[0].id;
        let depth = Some(kept(*targets.depth.view, State::DEPTH));
        pass(commands, c"colour", targets.size, &[targets.color_attachment()], depth, || -> Result<()> {
            if self.scene.render.depth_prepass {
                unsafe { grass.renderer.draw(commands.buffer, view, grass.depth) }?;
            }
            // The ground's depth is there already, so with the grass first, no ground is shaded under it.
            unsafe { grass.renderer.draw(commands.buffer, view, grass.color(self.show)) }?;
            if self.show == Show::Lit {
                let purpose = Purpose::Color(&grass.renderer, view, &grass.fields);
                self.world.draw(commands, &self.scene, &self.scenery, purpose, lens)?;
                self.world.draw_sky(commands, &self.scene, purpose, lens, time)?;
            }
            Ok(())
        })?;
        commands.dependency(&[], &[State::COLOR.to(State::SAMPLED, &targets.hdr)]);
        Ok(())
    }
}
