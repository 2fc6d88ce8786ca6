//! Sward's grass in Bevy, on Vulkan.
//!
//! ```no_run
//! use bevy::prelude::*;
//! use bevy_sward::{Grass, SwardPlugin};
//!
//! fn lawn(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>) {
//!     commands.spawn((Mesh3d(meshes.add(Plane3d::default().mesh().size(200.0, 200.0))), Grass::default()));
//! }
//!
//! App::new().add_plugins((SwardPlugin, DefaultPlugins)).add_systems(Startup, lawn).run();
//! ```
#![warn(missing_docs)]

mod cameras;
mod device;
mod draw;
mod fields;
mod lighting;
mod play;
mod raw;
mod scene;
mod tiles;

use std::sync::{Arc, Mutex, PoisonError};

use bevy::prelude::*;
use bevy::render::renderer::{RenderGraph, RenderGraphSystems};
use bevy::render::{Render, RenderApp, RenderPlugin, RenderStartup, RenderSystems};
pub use fields::{Grass, ground_mesh};
pub use play::{GrassClearing, GrassInteractor, GrassQuality, GrassWeather, GrassWind, GrassWindSource};
pub use scene::{GrassScene, SwardScene};
pub use sward;
use sward::{Clippings, Cover, Cut, Renderer};

/// Add it before `DefaultPlugins`, since it has a say in how the device is made.
pub struct SwardPlugin;

/// The grass, for a game's systems to cut and to ask about.
#[derive(Resource, Clone, Default)]
pub struct Sward {
    gpu: Arc<Mutex<Option<device::Gpu>>>,
    /// Whether the renderer has been given every field: no mesh or scene is still on its way.
    is_planted: bool,
}

impl Sward {
    fn with<T>(&self, work: impl FnOnce(&mut device::Gpu) -> T) -> Option<T> {
        self.gpu.lock().unwrap_or_else(PoisonError::into_inner).as_mut().map(work)
    }

    /// Like `with`, but logs a failure, once however often it recurs.
    fn try_with(&self, work: impl FnOnce(&mut device::Gpu) -> Result) {
        self.with(|gpu| {
            let outcome = work(gpu);
            gpu.report(outcome)
        });
    }

    /// Cuts or scorches, and says what it took.
    pub fn cut(&self, cut: &Cut) -> sward::Result<Vec<Clippings>> {
        self.with(|gpu| gpu.renderer.cut(cut)).unwrap_or(Ok(Vec::new()))
    }

    /// The grass at a point, if any grows there.
    pub fn cover_at(&self, position: Vec3) -> Option<Cover> {
        self.with(|gpu| gpu.renderer.cover_at(position.as_dvec3().into()))?
    }

    /// Whether all the grass that has been spawned is drawn. Until its pipelines are made, the game runs without it.
    pub fn is_ready(&self) -> bool {
        self.is_planted
            && self
                .with(|gpu| {
                    gpu.is_done()
                        && gpu.fields.are_all_in()
                        && gpu.cameras.values().all(|camera| camera.is_ready)
                })
                .unwrap_or(true)
    }

    /// For the renderer's other calls, such as `save_cuts` and `wind_at`. None if there is no grass on this device.
    pub fn renderer<T>(&self, call: impl FnOnce(&mut Renderer) -> T) -> Option<T> {
        self.with(|gpu| call(&mut gpu.renderer))
    }
}

impl Plugin for SwardPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<Sward>()
            .init_resource::<GrassWind>()
            .init_resource::<GrassWeather>()
            .init_resource::<GrassQuality>();
        if app.is_plugin_added::<RenderPlugin>() {
            error!("there will be no grass: add SwardPlugin before DefaultPlugins");
        } else {
            device::ask_for_features(app);
        }
    }

    // Only by now are Bevy's own plugins there.
    fn finish(&self, app: &mut App) {
        scene::register(app);
        app.add_systems(
            PostUpdate,
            (scene::reload, scene::plant, fields::plant, fields::note_planted, play::date_sources).chain(),
        );
        let (sward, asked) =
            (app.world().resource::<Sward>().clone(), app.world_mut().remove_resource::<device::Asked>());
        let shader = lighting::shader(app);
        let Some(asked) = asked else { return };
        let Some(render) = app.get_sub_app_mut(RenderApp) else { return warn!("{}", device::NOT_VULKAN) };
        render
            .insert_resource(sward)
            .insert_resource(asked)
            .insert_resource(shader)
            .add_systems(RenderStartup, (device::start, lighting::start))
            .add_systems(ExtractSchedule, (fields::extract, play::extract).chain())
            .add_systems(
                Render,
                (cameras::prepare, lighting::prepare).chain().in_set(RenderSystems::PrepareResources),
            )
            .add_systems(
                RenderGraph,
                (tiles::stream, device::begin_frame).chain().in_set(RenderGraphSystems::Begin),
            )
            .add_systems(RenderGraph, device::end_frame.in_set(RenderGraphSystems::Finish));
        draw::register(render);
    }
}
