//! A scratch folder, and small files to put in it.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::fs;
use std::path::{Path, PathBuf};

use glam::Vec3;
use sward::assets::{FileError, MapFile, Scene, read_map};
use sward::{Map, Mesh, Surface, Terrain};

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().expect("a scratch folder"))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().expect("a parent")).expect("a folder");
        fs::write(&path, bytes).expect("a written file");
        path
    }

    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).expect("a text file")
    }

    /// Writes `scene.toml` and loads it.
    pub fn scene(&self, text: impl AsRef<[u8]>) -> Result<Scene, FileError> {
        Scene::load(&self.write("scene.toml", text), &[])
    }

    pub fn load(&self, name: &str) -> Scene {
        Scene::load(&self.path(name), &[]).unwrap_or_else(|error| panic!("{error}\n{}", self.text(name)))
    }

    /// Saves to `scene.toml`, and returns what loads from there.
    pub fn round_trip(&self, scene: &mut Scene) -> Scene {
        scene.save(&self.path("scene.toml")).expect("a save");
        self.load("scene.toml")
    }

    /// Every file, at any depth.
    pub fn contents(&self) -> BTreeMap<PathBuf, Vec<u8>> {
        fn walk(path: &Path) -> Vec<(PathBuf, Vec<u8>)> {
            match fs::read_dir(path) {
                Ok(entries) => entries.flatten().flat_map(|entry| walk(&entry.path())).collect(),
                Err(_) => vec![(path.into(), fs::read(path).expect("a file"))],
            }
        }
        walk(self.0.path()).into_iter().collect()
    }
}

/// Reads `bytes` as a map, with options as they stand in a scene's inline table.
pub fn map(name: &str, bytes: &[u8], options: &str) -> Result<MapFile, FileError> {
    let options: toml::Value = format!("{{ {options} }}").parse().expect("TOML");
    read_map(&Folder::new().write(name, bytes), &options.try_into().expect("options"))
}

pub fn values(name: &str, bytes: &[u8], options: &str) -> Vec<f32> {
    map(name, bytes, options).expect("a map").map.to_vec()
}

pub fn mesh(name: &str, bytes: impl AsRef<[u8]>) -> Result<Mesh, FileError> {
    read_mesh(&Folder::new().write(name, bytes))
}

pub fn read_mesh(path: &std::path::Path) -> Result<sward::Mesh, FileError> {
    sward::assets::read_mesh(path, &Default::default()).map(|file| file.mesh)
}

/// Each triangle's area as seen from above: negative if it faces down.
pub fn upward_areas(mesh: &Mesh) -> Vec<f32> {
    let area = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| Vec3::from(mesh.positions()[vertex as usize]));
        0.5 * (b - a).cross(c - a).y
    };
    mesh.triangles().iter().map(area).collect()
}

pub fn terrain(scene: &mut Scene) -> &mut Terrain {
    match &mut scene.fields[0].field.surface {
        Surface::Terrain(terrain) => terrain,
        other => panic!("{other:?} is no terrain"),
    }
}

pub fn samples(map: &Option<Map>) -> Vec<f32> {
    map.as_ref().expect("a map").to_vec()
}

/// Asserts that `result` is an error whose problem has all of `words`.
#[track_caller]
pub fn refused<T: Debug>(result: Result<T, FileError>, words: &[&str]) -> FileError {
    let error = result.expect_err("a refusal");
    assert!(words.iter().all(|word| error.problem.contains(word)), "`{error}` lacks one of {words:?}");
    error
}

#[track_caller]
pub fn assert_close(found: &[f32], expected: &[f32], tolerance: f32) {
    assert_eq!(found.len(), expected.len());
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= tolerance, "value {index} is {found}, not {expected}");
    }
}

/// Rolling ground from 0.1 to 0.9, row by row, with no symmetry.
pub fn ground([width, height]: [u32; 2]) -> Vec<f32> {
    let at = |x: f32, y: f32| 0.5 + 0.25 * (7.0 * x + 2.0 * y).sin() + 0.15 * (9.0 * y - 3.0 * x).cos();
    let share = |index: u32, side: u32| index as f32 / side as f32;
    (0..width * height).map(|index| at(share(index % width, width), share(index / width, height))).collect()
}

/// A PNG of packed rows, with whatever `configure` sets.
pub fn png_with(
    [width, height]: [u32; 2],
    rows: &[u8],
    configure: impl FnOnce(&mut png::Encoder<&mut Vec<u8>>),
) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    configure(&mut encoder);
    encoder.write_header().and_then(|mut writer| writer.write_image_data(rows)).expect("a PNG");
    bytes
}

pub fn png8(size: [u32; 2], grey: &[u8]) -> Vec<u8> {
    png_with(size, grey, |_| {})
}

pub fn png16(size: [u32; 2], grey: &[u16]) -> Vec<u8> {
    let rows: Vec<u8> = grey.iter().flat_map(|sample| sample.to_be_bytes()).collect();
    png_with(size, &rows, |encoder| encoder.set_depth(png::BitDepth::Sixteen))
}

/// A zlib stream of one stored block.
pub fn zlib(data: &[u8]) -> Vec<u8> {
    let (low, high) = data.iter().fold((1, 0), |(low, high), &byte| {
        let low = (low + u32::from(byte)) % 65521;
        (low, (high + low) % 65521)
    });
    let length = u16::try_from(data.len()).expect("one block");
    [
        &[0x78, 1, 1][..],
        &length.to_le_bytes(),
        &(!length).to_le_bytes(),
        data,
        &(high << 16 | low).to_be_bytes(),
    ]
    .concat()
}

pub fn floats(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// A points file of upright plants of the first species, with no cluster marks.
pub fn points_file(version: u32, positions: &[[f32; 3]]) -> Vec<u8> {
    let record = |&[x, y, z]: &[f32; 3]| floats(&[x, y, z, 0.0, 1.0, 0.0, 1.0, 2.0, 1.0, 0.5, 0.25, 0.0]);
    let records: Vec<u8> = positions.iter().flat_map(record).collect();
    [&b"SWARDPTS"[..], &version.to_le_bytes(), &(positions.len() as u32).to_le_bytes(), &records].concat()
}

/// Asserts that wherever the file is cut, it is refused, or has lost nothing but a trailer.
#[track_caller]
pub fn assert_cuts_are_noticed(name: &str, bytes: &[u8]) {
    let whole = values(name, bytes, "");
    for length in (0..bytes.len()).step_by(bytes.len().div_ceil(300)) {
        let is_misread = map(name, &bytes[..length], "").is_ok_and(|file| file.map.to_vec() != whole);
        assert!(!is_misread, "{name} is misread when cut to {length} of {} bytes", bytes.len());
    }
}

/// Asserts that one of the notes has all of `words`.
#[track_caller]
pub fn assert_noted(notes: &[String], words: &[&str]) {
    assert!(
        notes.iter().any(|note| words.iter().all(|word| note.contains(word))),
        "{notes:?} lack {words:?}"
    );
}

/// A copy that is cut short, or has a few bytes changed.
pub fn damaged(whole: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = whole.to_vec();
    for _ in 0..random.u8(1..4) {
        bytes[random.usize(..whole.len())] =
            if random.bool() { random.u8(..) } else { random.u8(b'0'..=b'9') };
    }
    bytes.truncate(if random.u8(..8) == 0 { random.usize(..whole.len()) } else { whole.len() });
    bytes
}

/// One dab on the first field, of radius 2 and with the last species.
pub fn dab(scene: &mut Scene, tool: sward::Tool, [x, z]: [f32; 2]) {
    let (mut brush, field) = (sward::Brush::default(), &mut scene.fields[0].field);
    (brush.tool, brush.species) = (tool, field.species.len() as u32 - 1);
    field.paint(&brush, [x, 0.0, z], None).expect("a dab");
}

/// The index of the texel at a point of a terrain.
pub fn index_at(terrain: &Terrain, [columns, rows]: [u32; 2], [x, z]: [f32; 2]) -> usize {
    let [width, depth] = terrain.size;
    ((z / depth + 0.5) * rows as f32) as usize * columns as usize
        + ((x / width + 0.5) * columns as f32) as usize
}

pub fn value_at(terrain: &Terrain, map: &Option<Map>, at: [f32; 2]) -> f32 {
    samples(map)[index_at(terrain, map.as_ref().expect("a map").size(), at)]
}

pub fn density_at(scene: &mut Scene, at: [f32; 2]) -> f32 {
    let terrain = terrain(scene);
    value_at(terrain, &terrain.density_map, at)
}
