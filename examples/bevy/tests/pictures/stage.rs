//! An app with no window, which a test steps and looks at.

use std::collections::BTreeSet;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

use bevy::app::PluginGroupBuilder;
use bevy::camera::RenderTarget;
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::light::{CascadeShadowConfigBuilder, DirectionalLightShadowMap, PointLightShadowMap};
use bevy::prelude::*;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::render_asset::RenderAssets;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::settings::WgpuSettings;
use bevy::render::texture::GpuImage;
use bevy::render::{RenderApp, RenderPlugin};
use bevy::time::TimeUpdateStrategy;
use bevy_sward::{GrassWind, Sward, SwardPlugin};

pub const SIZE: UVec2 = uvec2(256, 144);
static LOG: Mutex<Vec<u8>> = Mutex::new(Vec::new());

struct Log;

impl std::io::Write for Log {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        LOG.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// The warnings and errors since the last call, those of validation too.
pub fn logged() -> String {
    String::from_utf8(std::mem::take(&mut LOG.lock().unwrap())).unwrap()
}

/// Tests share the log, so they take turns.
pub fn turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    static LOGGING: Once = Once::new();
    LOGGING.call_once(|| {
        bevy::log::tracing_subscriber::fmt()
            .with_max_level(bevy::log::Level::WARN)
            .with_ansi(false)
            .with_writer(|| Log)
            .init()
    });
    let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    logged();
    turn
}

pub fn plugins(settings: WgpuSettings) -> PluginGroupBuilder {
    let settings = WgpuSettings {
        instance_flags: wgpu::InstanceFlags::VALIDATION | wgpu::InstanceFlags::DEBUG,
        ..settings
    };
    let render = RenderPlugin {
        render_creation: settings.into(),
        synchronous_pipeline_compilation: true,
        ..default()
    };
    DefaultPlugins.set(render).disable::<bevy::log::LogPlugin>()
}

pub fn headless(plugins: PluginGroupBuilder) -> PluginGroupBuilder {
    let none = WindowPlugin {
        primary_window: None,
        exit_condition: bevy::window::ExitCondition::DontExit,
        ..default()
    };
    plugins.set(none).disable::<bevy::winit::WinitPlugin>().disable::<PipelinedRenderingPlugin>()
}

/// The kinds of message that Bevy gives by itself.
#[derive(Default)]
pub struct Baseline(BTreeSet<String>);

/// A validation message is known by its ID, and any other by its text.
fn kinds(log: &str) -> impl Iterator<Item = String> {
    let heads = log.lines().filter_map(|line| line.split_once(" WARN ").or(line.split_once(" ERROR ")));
    heads
        .filter(|(_, head)| !head.contains(": \t"))
        .map(|(_, head)| head.split("(0x").next().unwrap().to_owned())
}

impl Baseline {
    /// Call it after frames that had no grass.
    pub fn learn(&mut self) {
        let log = logged();
        assert!(!log.contains("sward"), "{log}");
        self.0.extend(kinds(&log));
    }

    pub fn assert_nothing_new(&self) {
        let log = logged();
        let new = BTreeSet::from_iter(kinds(&log).filter(|kind| !self.0.contains(kind)));
        assert!(new.is_empty(), "{new:#?}\n{log:.6000}");
    }
}

/// Linear colours, row by row.
#[derive(Clone, Deref)]
pub struct Picture(#[deref] pub Vec<Vec3>, pub UVec2);

impl Picture {
    /// Between these shares of its width and of its height.
    pub fn part(&self, across: [f32; 2], down: [f32; 2]) -> Self {
        let [first, end] = [0, 1].map(|end| (vec2(across[end], down[end]) * self.1.as_vec2()).as_uvec2());
        let rows = (first.y..end.y)
            .flat_map(|row| (first.x..end.x).map(move |column| (row * self.1.x + column) as usize));
        Self(rows.map(|index| self[index]).collect(), end - first)
    }

    pub fn share(&self, is_so: impl Fn(Vec3) -> bool) -> f32 {
        self.iter().filter(|&&color| is_so(color)).count() as f32 / self.len() as f32
    }

    pub fn green(&self) -> f32 {
        self.share(|color| color.y > 1.1 * color.x && color.y > 1.1 * color.z)
    }

    pub fn mean(&self) -> Vec3 {
        self.iter().sum::<Vec3>() / self.len() as f32
    }

    pub fn brightness(&self) -> f32 {
        self.mean().dot(vec3(0.2126, 0.7152, 0.0722))
    }

    /// The share of its pixels that plainly differ.
    pub fn differs(&self, other: &Self) -> f32 {
        let pairs = self.iter().zip(other.iter());
        pairs.filter(|(own, other)| own.distance(**other) > 0.15 * own.length().max(0.02)).count() as f32
            / self.len() as f32
    }

    /// With `SWARD_PICTURES` set, writes it to that folder.
    pub fn kept(self, name: &str) -> Self {
        if let Ok(folder) = std::env::var("SWARD_PICTURES") {
            let bytes =
                self.iter().flat_map(|&color| Srgba::from(LinearRgba::from_vec3(color)).to_u8_array());
            let size = wgpu::Extent3d { width: self.1.x, height: self.1.y, depth_or_array_layers: 1 };
            let image = Image::new(
                size,
                wgpu::TextureDimension::D2,
                bytes.collect(),
                wgpu::TextureFormat::Rgba8UnormSrgb,
                default(),
            );
            image.try_into_dynamic().unwrap().save(format!("{folder}/{name}.png")).unwrap();
        }
        self
    }
}

pub struct Stage {
    pub app: App,
    pub camera: Entity,
    pub sun: Entity,
    pub target: Handle<Image>,
    pub baseline: Baseline,
    pub assets: tempfile::TempDir,
    _turn: MutexGuard<'static, ()>,
}

impl Stage {
    /// With no camera or sun yet. A frame takes a tenth of a second.
    pub fn empty(size: UVec2, game: fn(&mut App)) -> Self {
        let (turn, assets, mut app) = (turn(), tempfile::tempdir().unwrap(), App::new());
        let files = AssetPlugin { file_path: assets.path().display().to_string(), ..default() };
        app.add_plugins((SwardPlugin, headless(plugins(default())).set(files)))
            .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(100)));
        game(&mut app);
        app.finish();
        app.cleanup();
        let mut image = Image::new_target_texture(size.x, size.y, wgpu::TextureFormat::Rgba16Float, None);
        image.texture_descriptor.usage |= wgpu::TextureUsages::COPY_SRC;
        let target = app.world_mut().add_asset(image);
        Self {
            app,
            camera: Entity::PLACEHOLDER,
            sun: Entity::PLACEHOLDER,
            target,
            baseline: default(),
            assets,
            _turn: turn,
        }
    }

    /// Still air, a grey sky, a sun behind the eye, and a camera with these components that looks along -Z from 1.7 m up.
    pub fn new(camera: impl Bundle) -> Self {
        let mut stage = Self::empty(SIZE, |app| {
            app.insert_resource(ClearColor(Color::linear_rgb(0.5, 0.5, 0.5)))
                .insert_resource(DirectionalLightShadowMap { size: 512 })
                .insert_resource(PointLightShadowMap { size: 256 });
        });
        stage.app.world_mut().resource_mut::<GrassWind>().strength = 0.0;
        stage.camera = stage.add_camera((camera, bevy::camera::ShadowLodOrigin));
        stage.sun = stage.spawn((
            DirectionalLight { illuminance: 3000.0, shadow_maps_enabled: true, ..default() },
            CascadeShadowConfigBuilder {
                num_cascades: 2,
                first_cascade_far_bound: 8.0,
                maximum_distance: 30.0,
                ..default()
            }
            .build(),
            Transform::default().looking_to(vec3(0.5, -1.0, -0.6), Vec3::Y),
        ));
        stage
    }

    pub fn add_camera(&mut self, more: impl Bundle) -> Entity {
        let eye = Transform::from_xyz(0.0, 1.7, 5.0).looking_at(vec3(0.0, 0.4, 0.0), Vec3::Y);
        let camera = self.spawn((
            Camera3d::default(),
            RenderTarget::from(self.target.clone()),
            Tonemapping::None,
            DebandDither::Disabled,
            eye,
        ));
        self.change(camera, more);
        camera
    }

    pub fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        self.app.world_mut().spawn(bundle).id()
    }

    pub fn change(&mut self, entity: Entity, bundle: impl Bundle) {
        self.app.world_mut().entity_mut(entity).insert(bundle);
    }

    pub fn solid(&mut self, shape: impl Into<Mesh>, [red, green, blue]: [f32; 3], at: Vec3) -> Entity {
        let material =
            StandardMaterial { perceptual_roughness: 0.9, ..Color::linear_rgb(red, green, blue).into() };
        let (mesh, material) =
            (self.app.world_mut().add_asset(shape.into()), self.app.world_mut().add_asset(material));
        self.spawn((
            Mesh3d(mesh),
            MeshMaterial3d::<StandardMaterial>(material),
            Transform::from_translation(at),
        ))
    }

    /// Brown, and so many metres a side.
    pub fn soil(&mut self, metres: f32) -> Entity {
        self.solid(Plane3d::default().mesh().size(metres, metres), [0.15, 0.09, 0.05], Vec3::ZERO)
    }

    pub fn sward(&self) -> Sward {
        self.app.world().resource::<Sward>().clone()
    }

    /// The picture before there is grass, in which Bevy gives its own messages.
    pub fn bare(&mut self) -> Picture {
        (0..4).for_each(|_| self.app.update());
        let picture = self.read_target();
        self.baseline.learn();
        picture
    }

    /// Steps until `is_so`, and returns the frames that it took. The limit only ends a hang.
    pub fn until(&mut self, mut is_so: impl FnMut(&mut Self) -> bool) -> usize {
        let start = Instant::now();
        let mut step = |_: &usize| {
            assert!(start.elapsed() < Duration::from_secs(600), "gave up waiting");
            self.app.update();
            self.baseline.assert_nothing_new();
            is_so(self) || (std::thread::sleep(Duration::from_millis(100)), false).1
        };
        (1..).find(&mut step).unwrap()
    }

    pub fn picture(&mut self, name: &str) -> Picture {
        self.app.update();
        self.until(|stage| stage.sward().is_ready());
        self.next(name)
    }

    pub fn next(&mut self, name: &str) -> Picture {
        self.app.update();
        let picture = self.read_target().kept(name);
        self.baseline.assert_nothing_new();
        picture
    }

    fn read_target(&self) -> Picture {
        self.read(
            &self
                .app
                .sub_app(RenderApp)
                .world()
                .resource::<RenderAssets<GpuImage>>()
                .get(&self.target)
                .unwrap()
                .texture,
        )
    }

    /// One of `Rgba16Float`, whose width is a multiple of 32.
    pub fn read(&self, texture: &wgpu::Texture) -> Picture {
        let (device, size) =
            (self.app.world().resource::<RenderDevice>(), uvec2(texture.width(), texture.height()));
        let usage = wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ;
        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: 8 * u64::from(size.x * size.y),
            usage,
            mapped_at_creation: false,
        });
        let (mut encoder, layout) = (
            device.create_command_encoder(&default()),
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(8 * size.x), ..default() },
        );
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            texture.size(),
        );
        self.app.world().resource::<RenderQueue>().submit([encoder.finish()]);
        buffer.map_async(wgpu::MapMode::Read, .., drop);
        device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        let channel = |texel: &[u8], index: usize| {
            half::f16::from_le_bytes([texel[2 * index], texel[2 * index + 1]]).to_f32()
        };
        Picture(
            buffer
                .get_mapped_range(..)
                .chunks(8)
                .map(|texel| [0, 1, 2].map(|index| channel(texel, index)).into())
                .collect(),
            size,
        )
    }
}
