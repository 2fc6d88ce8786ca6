//! An offscreen engine under validation, and what the tests share.

use std::ops::{Deref, DerefMut};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use glam::{DMat4, DVec3, Vec3};
use sward::{Field, Map, Species, Stats, Surface, Terrain};

use crate::spy_allocator::Spy;
use sward::demo::engine::attachments::State;
use sward::demo::engine::{Engine, Setup};
use sward::demo::engine::{Show, Stage};
use sward::demo::offscreen::{FORMAT, Offscreen, Picture, read_image};
use sward::demo::scene::{Pose, Scene};
use sward::demo::vulkan::{Context, Instance, Validation};

pub const ALL_STAGES: [Stage; 5] =
    [Stage::Density, Stage::Frustum, Stage::Distance, Stage::Occlusion, Stage::Lod];

/// Fails the test on any validation message. It must be dropped after every Vulkan object.
pub struct Verdict(pub Arc<Validation>);

impl Drop for Verdict {
    fn drop(&mut self) {
        let messages = self.0.take();
        assert!(messages.is_empty() || std::thread::panicking(), "{:#?}", &messages[..messages.len().min(5)]);
    }
}

/// The shader that build.rs made from this file under `glsl/`.
macro_rules! shader {
    ($name:literal) => {
        sward::demo::gpu::Shader {
            name: $name,
            spirv: include_bytes!(concat!(env!("OUT_DIR"), "/glsl/", $name, ".spv")),
        }
    };
}
pub(crate) use shader;

/// The loader (Vulkan-Loader #2018) and layer 1.3.239 (Vulkan-ValidationLayers #4391) can crash when one thread
/// uses its device while another makes or destroys its own. So a test keeps its turn until its thread ends, and
/// `scripts/each-test` runs them side by side as processes.
pub fn wait_for_turn() {
    static TURN: Mutex<()> = Mutex::new(());
    thread_local! {
        static HELD: MutexGuard<'static, ()> = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    }
    HELD.with(|_| ());
}

pub fn validated_context() -> (Verdict, Arc<Context>) {
    context_under(Validation::default())
}

pub fn context_under(validation: Validation) -> (Verdict, Arc<Context>) {
    wait_for_turn();
    let validation = Arc::new(validation);
    let instance = Instance::new(&[], Some(validation.clone())).unwrap();
    (Verdict(validation), Context::new(Arc::new(instance), None, None).unwrap())
}

/// Fails the test if the library leaves memory allocated.
pub struct LeakCheck(pub Arc<Spy>);

impl Drop for LeakCheck {
    fn drop(&mut self) {
        assert!(self.0.live_bytes() == 0 || std::thread::panicking(), "GPU memory leaked");
    }
}

pub struct Rig {
    pub offscreen: Offscreen,
    spy: LeakCheck,
    pub context: Arc<Context>,
    pub time: f64,
    _verdict: Verdict,
}

impl Deref for Rig {
    type Target = Engine;

    fn deref(&self) -> &Engine {
        &self.offscreen.engine
    }
}

impl DerefMut for Rig {
    fn deref_mut(&mut self) -> &mut Engine {
        &mut self.offscreen.engine
    }
}

/// A scene from TOML, without shadows unless it asks for them.
pub fn scene(toml: &str) -> Scene {
    let mut scene = Scene::new(sward::assets::Scene::parse(Path::new("test"), toml, &[]).unwrap()).unwrap();
    scene.render.shadows &= toml.contains("shadows = true");
    scene
}

pub fn field_of(scene: &mut Scene) -> &mut Field {
    &mut scene.grass.fields[0].field
}

pub fn terrain_of(scene: &mut Scene) -> &mut Terrain {
    let Surface::Terrain(terrain) = &mut field_of(scene).surface else { panic!("not a terrain") };
    terrain
}

pub fn species_of(scene: &mut Scene) -> &mut Species {
    &mut field_of(scene).species[0]
}

/// A ridge along X through the middle, with bumps.
pub fn ridge() -> Map {
    Map::from_fn([65, 65], |x, z| {
        (-(z as f32 - 32.0).powi(2) / 40.0).exp() + 0.06 * (x as f32 * 0.7).sin() * (z as f32 * 0.5).cos()
    })
    .unwrap()
}

impl Rig {
    pub fn new(scene: Scene, size: [u32; 2]) -> Self {
        Self::with(scene, size, 1, 0xff)
    }

    pub fn with(scene: Scene, size: [u32; 2], samples: u32, garbage: u8) -> Self {
        let (verdict, context) = validated_context();
        let spy = Spy::new(context.gpu.allocator.clone(), garbage);
        let mut desc = context.renderer_desc();
        desc.allocator = Some(spy.clone());
        desc.compiling = sward::Compiling::OnFirstUse;
        let setup = Setup { size, samples, shadow_side: 1024, output_format: FORMAT };
        let offscreen = Offscreen::new(&context, &desc, setup, scene).unwrap();
        drop(desc);
        Self { offscreen, spy: LeakCheck(spy), context, time: 0.0, _verdict: verdict }
    }

    pub fn spy(&self) -> &Spy {
        &self.spy.0
    }

    pub fn edit(&mut self, change: impl FnOnce(&mut Scene)) {
        let mut scene = self.scene.clone();
        change(&mut scene);
        self.load(scene).unwrap();
    }

    /// Edits the fields as an editor does, without reloading the scene.
    pub fn paint(&mut self, change: impl FnOnce(&mut Scene)) {
        let Engine { scene, grass, .. } = &mut self.offscreen.engine;
        change(scene);
        grass.follow(scene).unwrap();
    }

    pub fn look(&mut self, position: [f64; 3], target: [f64; 3]) {
        self.scene.camera = Pose { position, target, ..self.scene.camera };
    }

    /// Switches off every stage but these.
    pub fn only(&mut self, stages: &[Stage]) {
        self.disabled = ALL_STAGES.into_iter().filter(|stage| !stages.contains(stage)).collect();
    }

    pub fn picture(&mut self, show: Show) -> Picture {
        self.show = show;
        let picture = self.offscreen.render(self.time).unwrap();
        assert_counters_add_up(&self.stats());
        picture
    }

    pub fn counts(&mut self) -> Stats {
        self.picture(Show::Coverage);
        self.stats()
    }

    /// Linear colours, before tone mapping.
    pub fn hdr(&mut self, show: Show) -> Vec<Vec3> {
        self.picture(show);
        self.offscreen.read_hdr().unwrap()
    }

    /// The host's own depth, without grass.
    pub fn host_depth(&mut self) -> Vec<f32> {
        self.picture(Show::Overdraw);
        read_image(&self.context, &self.targets.depth, State::DEPTH).unwrap()
    }

    pub fn projection(&self) -> Projection {
        let [view_from_world, clip_from_view] = self.matrices(&self.scene.camera);
        Projection {
            clip_from_world: clip_from_view * view_from_world,
            size: self.targets.size.map(f64::from),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Projection {
    pub clip_from_world: DMat4,
    pub size: [f64; 2],
}

impl Projection {
    /// Pixel coordinates and depth, for a point in front of the camera.
    pub fn project(&self, point: DVec3) -> Option<DVec3> {
        let clip = self.clip_from_world * point.extend(1.0);
        let ndc = clip.truncate() / clip.w;
        (clip.w > 0.0 && ndc.z <= 1.0).then(|| {
            DVec3::new((ndc.x + 1.0) * 0.5 * self.size[0], (ndc.y + 1.0) * 0.5 * self.size[1], ndc.z)
        })
    }

    pub fn on_screen(&self, point: DVec3) -> Option<DVec3> {
        self.project(point)
            .filter(|at| (0.0..self.size[0]).contains(&at.x) && (0.0..self.size[1]).contains(&at.y))
    }
}

pub fn assert_counters_add_up(stats: &Stats) {
    let culled = stats.culled.density + stats.culled.frustum + stats.culled.distance + stats.culled.occlusion;
    assert_eq!(stats.candidates, stats.drawn + stats.dropped + culled, "{stats:?}");
    assert!(stats.drawn <= stats.generated, "{stats:?}");
}

/// The share of pixels that differ at all.
pub fn difference(first: &Picture, second: &Picture) -> f64 {
    first.pixels.iter().zip(&second.pixels).filter(|(a, b)| a != b).count() as f64 / first.pixels.len() as f64
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (count, sum) = values.into_iter().fold((0, 0.0), |(count, sum), value| (count + 1, sum + value));
    assert!(count > 0, "the mean of nothing");
    sum / f64::from(count)
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, share: f64) {
    assert!(
        (found - expected).abs() <= share * expected.abs(),
        "{found} is not within {share} of {expected}"
    );
}

/// Where four tiles of `far_tiles` meet.
pub const FAR_CORNER: DVec3 = DVec3::new(100_032.0, 0.0, -70_016.0);

/// `[terrain.tiles]` for the four of 16 m around `FAR_CORNER`. Both maps are from 0 to 1, by X and Z from there.
pub fn tiles_around_the_corner(height: fn(f32, f32) -> f32, density: fn(f32, f32) -> f32) -> String {
    thread_local! {
        static FOLDER: tempfile::TempDir = tempfile::tempdir().unwrap();
    }
    let folder = FOLDER.with(|folder| folder.path().to_owned());
    for (name, value, side) in [("h", height, 17), ("d", density, 32)] {
        for [x, z] in [[-1, -1], [0, -1], [-1, 0], [0, 0]] {
            let metres = |tile: i32, index: u32| 16.0 * (tile as f32 + index as f32 / (side - 1) as f32);
            let byte = |column, row| image::Luma([(255.0 * value(metres(x, column), metres(z, row))) as u8]);
            let file =
                format!("{name}_{}_{}.png", FAR_CORNER.x as i32 / 16 + x, FAR_CORNER.z as i32 / 16 + z);
            image::GrayImage::from_fn(side, side, byte).save(folder.join(file)).unwrap();
        }
    }
    let [heights, densities] =
        ["h", "d"].map(|name| folder.join(format!("{name}_{{x}}_{{z}}.png")).display().to_string());
    format!(
        "terrain = {{ height_range = [0, 2], tiles = {{ size = 16, heightmap = '{heights}', density_map = '{densities}' }} }}"
    )
}

/// Level ground in tiles, seen from over `FAR_CORNER`, with every blade within 8 m of it drawn.
pub fn far_tiles(more: &str) -> Rig {
    let mut scene =
        scene(&format!("{}\nquality.range = 14\n{more}", tiles_around_the_corner(|_, _| 0.0, |_, _| 1.0)));
    scene.camera = Pose {
        position: (FAR_CORNER + DVec3::new(0.0, 6.0, 0.5)).into(),
        target: FAR_CORNER.into(),
        fov_degrees: 70.0,
        orthographic_height: None,
    };
    let mut rig = Rig::new(scene, [160, 160]);
    rig.only(&[Stage::Density]);
    rig
}
