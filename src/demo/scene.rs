//! A scene as the demo sees it: the library's part, and the sections that are the host's.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex};

use anyhow::{Result, bail};
use glam::{DMat4, DVec3, Vec2, Vec3, Vec3Swizzles};
use serde::{Deserialize, Serialize};
use sward::assets::{self, FileError, FileKind};
use sward::{Surface, Terrain};

use crate::demo::script::Script;
use crate::demo::{landscape, level};

macro_rules! built_in {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../examples/scenes/", $name, ".toml")))),*]
    };
}

pub const BUILT_IN: &[(&str, &str)] = built_in!(
    "meadow",
    "golden-hour",
    "planet",
    "stylized",
    "lawn",
    "wheat",
    "trail",
    "field",
    "pampas",
    "world",
    "night",
    "harvest",
    "biomes"
);

/// A camera that would be underground is put this many metres above it.
pub const EYE_HEIGHT: f64 = 1.7;

/// A tile as a terrain of one metre a side, whose heights are its map's values.
pub fn unit_tile(terrain: &Terrain, heightmap: Option<sward::Map>) -> Terrain {
    let mut unit = Terrain::new([1.0; 2]);
    (unit.heightmap, unit.height_range, unit.sampling) = (heightmap, [0.0, 1.0], terrain.sampling);
    unit
}

pub fn built_in_names() -> String {
    BUILT_IN.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ")
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Pose {
    pub position: [f64; 3],
    pub target: [f64; 3],
    pub fov_degrees: f64,
    /// In metres. With it the camera is orthographic.
    pub orthographic_height: Option<f64>,
}

impl Default for Pose {
    fn default() -> Self {
        Self {
            position: [0.0, 1.7, 50.0],
            target: [0.0, 1.0, 0.0],
            fov_degrees: 60.0,
            orthographic_height: None,
        }
    }
}

impl Pose {
    pub fn eye(&self) -> DVec3 {
        self.position.into()
    }

    /// Where detail is counted from: the eye, or for an orthographic camera where a usual lens would show as much.
    pub fn viewpoint(&self) -> DVec3 {
        self.orthographic_height
            .map_or(self.eye(), |height| DVec3::from(self.target) - self.forward() * (1.2 * height))
    }

    /// How far from its target an orthographic camera shows level ground.
    pub fn footprint(&self, aspect: f64) -> Option<f64> {
        self.orthographic_height
            .map(|height| 0.5 * height * aspect.hypot(1.0 / self.forward().y.abs().max(0.2)))
    }

    /// How many times farther Sward draws grass through this lens: see `Quality::range`.
    pub fn zoom(&self) -> f64 {
        if self.orthographic_height.is_some() {
            return 1.0;
        }
        (22.5f64.to_radians().tan() / (0.5 * self.fov_degrees).to_radians().tan()).max(1.0)
    }

    /// Whether anything above or below a disc may be in a picture of at least this aspect, or of 2.5.
    pub fn may_see(&self, center: DVec3, radius: f64, aspect: f64) -> bool {
        if let Some(footprint) = self.footprint(aspect.max(2.5)) {
            return (center - DVec3::from(self.target)).xz().length() <= radius + 2.0 * footprint;
        }
        let (to_center, forward) = ((center - self.eye()).xz(), self.forward());
        let half_height = (0.5 * self.fov_degrees.to_radians()).tan();
        // How far ahead the picture's nearest corner points, seen from above.
        let ahead = forward.xz().length() - half_height * forward.y.abs();
        let half_angle =
            (half_height * aspect.max(2.5)).atan2(ahead) + (radius / to_center.length()).min(1.0).asin();
        ahead <= 0.0 || to_center.length() <= radius || forward.xz().angle_to(to_center).abs() <= half_angle
    }

    pub fn forward(&self) -> DVec3 {
        (DVec3::from(self.target) - self.eye()).normalize()
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Sky {
    pub zenith_color: [f32; 3],
    pub clouds: f32,
    pub mountains: f32,
    pub stars: f32,
}

impl Default for Sky {
    fn default() -> Self {
        Self { zenith_color: [0.07, 0.24, 0.78], clouds: 0.4, mountains: 0.0, stars: 0.0 }
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Render {
    pub shadows: bool,
    pub depth_prepass: bool,
    pub exposure: f32,
    pub bloom: f32,
    pub soil_color: [f32; 3],
    /// Whether a terrain goes on past its edges, in mirror images that have only far grass.
    pub surroundings: bool,
    /// The camera's budget. Without one, it grows to fit.
    pub budget: Option<u32>,
}

impl Default for Render {
    fn default() -> Self {
        Self {
            shadows: true,
            depth_prepass: false,
            exposure: 1.0,
            bloom: 0.05,
            soil_color: [0.2, 0.14, 0.075],
            surroundings: false,
            budget: None,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum PropKind {
    #[default]
    Rock,
    Fence,
    Tree,
    Grove,
    Fire,
    Fireflies,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Prop {
    pub kind: PropKind,
    /// X and Z on the first field: a fence through the points, or one of any other kind at each.
    pub points: Vec<[f32; 2]>,
    /// The radius of a rock or of a swarm of fireflies, or the height of anything else.
    pub size: f32,
}

impl Default for Prop {
    fn default() -> Self {
        Self { kind: PropKind::Rock, points: vec![[0.0, 0.0]], size: 1.3 }
    }
}

/// A ball that rolls along its path once, and stays at the end.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Roller {
    pub path: Vec<[f32; 2]>,
    pub speed: f32,
    pub radius: f32,
    pub strength: f32,
}

impl Default for Roller {
    fn default() -> Self {
        Self { path: vec![[-3.0, 0.0], [3.0, 0.0]], speed: 2.0, radius: 0.5, strength: 1.0 }
    }
}

#[derive(Clone, Debug)]
pub struct Scene {
    pub grass: assets::Scene,
    pub camera: Pose,
    pub sky: Sky,
    pub render: Render,
    pub props: Vec<Prop>,
    pub rollers: Vec<Roller>,
    pub script: Script,
    /// The heights of a few tiles, by field and place, for standing things on them.
    tile_heights: Arc<Mutex<TileHeights>>,
}

type TileHeights = HashMap<(usize, [i32; 2]), Option<Terrain>>;

impl Scene {
    /// The name of one that has no file yet.
    pub const UNTITLED: &str = "untitled";

    /// Level ground with the default grass, seen from a little above.
    pub fn empty() -> Result<Self> {
        let text = "[camera]\nposition = [0.0, 5.0, 14.0]\ntarget = [0.0, 0.0, 0.0]\n\n[[species]]\nname = \"grass\"\n";
        Ok(Self::new(assets::Scene::parse(Path::new(Self::UNTITLED), text, &[])?)?)
    }

    /// Opens a scene file, the built-in scene of that name, or a scene around a heightmap or a mesh, and tells the user what was assumed.
    pub fn open(name: &Path, overrides: &[(String, String)]) -> Result<Self> {
        let built_in = BUILT_IN.iter().find(|(known, _)| name.as_os_str().eq_ignore_ascii_case(known));
        let grass = match built_in {
            Some((known, text)) => assets::Scene::parse(Path::new(known), text, overrides)?,
            None if !name.exists() => {
                bail!(
                    "{}: there is no such file or built-in scene: check the path, or use one of {}",
                    name.display(),
                    built_in_names()
                )
            }
            None if FileKind::of(name).is_some() => return Self::around(name, overrides),
            None => assets::Scene::load(name, overrides)?,
        };
        grass.notes.iter().for_each(crate::demo::console::say);
        Ok(Self::new(grass)?)
    }

    /// Default grass on a heightmap or a mesh, with a camera that stands on the one, or sees the other.
    fn around(file: &Path, overrides: &[(String, String)]) -> Result<Self> {
        let key = if FileKind::of(file) == Some(FileKind::Mesh) { "mesh.path" } else { "terrain.heightmap" };
        let overrides = [&[(key.to_owned(), serde_json::to_string(file)?)], overrides].concat();
        let mut grass = assets::Scene::parse(
            Path::new(file.file_name().unwrap_or_default()),
            "version = 1\n",
            &overrides,
        )?;
        grass.notes.iter().for_each(crate::demo::console::say);
        let is_given = |key: &str| overrides.iter().any(|(given, _)| given.to_lowercase().starts_with(key));
        if let Surface::Terrain(terrain) = &mut grass.fields[0].field.surface {
            landscape::fit(terrain, file, &is_given);
            if !is_given("lighting.fog_density") {
                grass.lighting.fog_density = grass.lighting.fog_density.min(landscape::thickest_fog(terrain));
            }
        }
        if let Surface::Mesh(surface) = &mut grass.fields[0].field.surface {
            level::fit(surface, file, &is_given);
        }
        let mut scene = Self::new(grass)?;
        scene.render.surroundings |= !is_given("render.surroundings")
            && scene.terrains().all(|(_, terrain, _)| landscape::is_vast(terrain));
        if is_given("camera") {
            return Ok(scene);
        }
        let world_from_field = scene.world_from_field(0);
        let [eye, target] = match &scene.grass.fields[0].field.surface {
            Surface::Terrain(terrain) => landscape::viewpoint(terrain),
            Surface::Mesh(surface) => {
                level::viewpoint(&surface.mesh, scene.grass.fields[0].scale[1].abs() as f32)
            }
            _ => return Ok(scene),
        };
        [scene.camera.position, scene.camera.target] =
            [eye, target].map(|point| world_from_field.transform_point3(point.as_dvec3()).into());
        Ok(scene)
    }

    pub fn new(grass: assets::Scene) -> Result<Self, FileError> {
        let mut scene = Self {
            camera: grass.section("camera")?,
            sky: grass.section("sky")?,
            render: grass.section("render")?,
            props: grass.section("prop")?,
            rollers: grass.section("interactor")?,
            script: Script::read(&grass)?,
            tile_heights: Arc::default(),
            grass,
        };
        scene.check()?;
        if let Some(ground) =
            scene.ground_under(scene.camera.eye()).filter(|ground| scene.camera.position[1] < ground + 0.05)
        {
            let lift = ground + EYE_HEIGHT - scene.camera.position[1];
            scene.camera.position[1] += lift;
            scene.camera.target[1] += lift;
        }
        Ok(scene)
    }

    /// The library's part, with the host's sections as they are now.
    pub fn for_saving(&self) -> assets::Scene {
        let mut grass = self.grass.clone();
        grass.set_section("camera", &self.camera);
        grass.set_section("sky", &self.sky);
        grass.set_section("render", &self.render);
        grass
    }

    fn check(&self) -> Result<(), FileError> {
        fn wide(values: &[f32]) -> Vec<f64> {
            values.iter().copied().map(f64::from).collect()
        }
        let within = |key: &str, values: &[f64], least: f64, greatest: f64| match values
            .iter()
            .find(|value| !(least..=greatest).contains(value))
        {
            Some(value) => {
                Err(self.grass.error(key, &format!("must be from {least} to {greatest}, not {value}")))
            }
            None => Ok(()),
        };
        let Self { camera, sky, render, .. } = self;
        within("camera.position", &camera.position, -1e9, 1e9)?;
        within("camera.target", &camera.target, -1e9, 1e9)?;
        within("camera.fov_degrees", &[camera.fov_degrees], 0.1, 170.0)?;
        within("camera.orthographic_height", camera.orthographic_height.as_slice(), 0.01, 1e5)?;
        if !camera.forward().is_finite() {
            return Err(self.grass.error("camera.target", "must differ from camera.position"));
        }
        within("sky.zenith_color", &wide(&sky.zenith_color), 0.0, 1e6)?;
        within("sky.clouds", &[sky.clouds.into()], 0.0, 1.0)?;
        within("sky.mountains", &[sky.mountains.into()], 0.0, 30.0)?;
        within("sky.stars", &[sky.stars.into()], 0.0, 1000.0)?;
        within("render.exposure", &[render.exposure.into()], 0.0, 1e6)?;
        within("render.bloom", &[render.bloom.into()], 0.0, 1.0)?;
        within("render.soil_color", &wide(&render.soil_color), 0.0, 1.0)?;
        within(
            "render.budget",
            render.budget.map(f64::from).as_slice(),
            256.0,
            sward::ViewDesc::MAX_BUDGET.into(),
        )?;
        for (index, roller) in self.rollers.iter().enumerate() {
            let key = |name: &str| format!("interactor[{index}].{name}");
            if roller.path.is_empty() {
                return Err(self.grass.error(&key("path"), "needs at least one point"));
            }
            within(&key("path"), &wide(roller.path.as_flattened()), -1e6, 1e6)?;
            within(&key("speed"), &[roller.speed.into()], 0.0, 1000.0)?;
            within(&key("radius"), &[roller.radius.into()], 0.01, 100.0)?;
            within(&key("strength"), &[roller.strength.into()], 0.0, 1.0)?;
        }
        self.props.iter().enumerate().try_for_each(|(index, prop)| {
            within(&format!("prop[{index}].size"), &[prop.size.into()], 0.01, 1000.0)?;
            within(&format!("prop[{index}].points"), &wide(prop.points.as_flattened()), -1e5, 1e5)
        })
    }

    /// Where the last blade stands, at most.
    pub fn grass_range(&self) -> f64 {
        (f64::from(self.grass.quality.range) * self.camera.zoom()).min(1000.0)
    }

    pub fn world_from_field(&self, field: usize) -> DMat4 {
        DMat4::from_cols_array(&self.grass.fields[field].world_from_field())
    }

    /// The ground and the way up from it, in the first field's space, at a point of a prop or a path: X and Z,
    /// or on a mesh, longitude and latitude in degrees about its origin.
    pub fn footing(&self, at: Vec2) -> (Vec3, Vec3) {
        match &self.grass.fields[0].field.surface {
            Surface::Terrain(terrain) => (
                Vec3::new(
                    at.x,
                    self.height_at(0, terrain, at.as_dvec2()).unwrap_or(if terrain.tiles.is_some() {
                        terrain.height_range[0]
                    } else {
                        terrain.height_at(at.x, at.y)
                    }),
                    at.y,
                ),
                Vec3::Y,
            ),
            Surface::Mesh(surface) => {
                let [around, up] = [at.x, at.y].map(|degrees| Vec2::from_angle(degrees.to_radians()));
                let out = Vec3::new(around.y * up.x, up.y, around.x * up.x);
                (
                    surface.mesh.raycast([0.0; 3], out.into()).map_or(Vec3::ZERO, |hit| hit.position.into()),
                    out,
                )
            }
            _ => (Vec3::new(at.x, 0.0, at.y), Vec3::Y),
        }
    }

    /// Each terrain, with its index among the fields and its place in the world.
    pub fn terrains(&self) -> impl Iterator<Item = (usize, &Terrain, DMat4)> {
        self.grass.fields.iter().enumerate().filter_map(|(index, placed)| match &placed.field.surface {
            Surface::Terrain(terrain) => Some((index, terrain, self.world_from_field(index))),
            _ => None,
        })
    }

    /// The height in the world of the first terrain that lies under or over `point`.
    pub fn ground_under(&self, point: DVec3) -> Option<f64> {
        self.terrains().find_map(|(field, terrain, world_from_field)| {
            let local = world_from_field.inverse().transform_point3(point);
            Some(
                world_from_field
                    .transform_point3(local.with_y(self.height_at(field, terrain, local.xz())?.into()))
                    .y,
            )
        })
    }

    /// The height of a field's terrain, if it has ground there.
    pub fn height_at(&self, field: usize, terrain: &Terrain, at: glam::DVec2) -> Option<f32> {
        let (Some(tiling), Some(source)) = (&terrain.tiles, &self.grass.fields[field].tiles) else {
            let is_over = at.abs().cmple(0.5 * Vec2::from(terrain.size).as_dvec2()).all();
            return is_over.then(|| terrain.height_at(at.x as f32, at.y as f32));
        };
        let (at, mut known) = (at / f64::from(tiling.size), self.tile_heights.lock().ok()?);
        let (place, within) = (at.floor().as_ivec2().into(), (at.fract_gl() - 0.5).as_vec2());
        if known.len() > 64 {
            known.clear();
        }
        // A file that cannot be read is reported when it is streamed.
        let load = || Some(unit_tile(terrain, source.load(place).ok()??.heightmap));
        let [zero, one] = terrain.height_range;
        Some(
            zero + (one - zero)
                * known.entry((field, place)).or_insert_with(load).as_ref()?.height_at(within.x, within.y),
        )
    }
}
