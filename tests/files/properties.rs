//! Seeded random input: an error or a sound result, and never a panic.

use fastrand::Rng;
use sward::assets::{Scene, read_points};
use sward::{Lighting, Quality, Species, Terrain, Wind};
use toml::Table;

use crate::common::*;

const VALUES: [&str; 22] = [
    "0",
    "1",
    "-1",
    "0.5",
    "16",
    "1e39",
    "-0.0",
    "nan",
    "inf",
    "9223372036854775807",
    "true",
    "''",
    "'#abc'",
    "'é'",
    "[]",
    "{}",
    "[0.25, 0.75]",
    "[1, nan]",
    "[0.1, 0.2, 0.3]",
    "[[1]]",
    "[{}]",
    "1979-05-27",
];

const SCENE: &str = r##"version = 1 # Prairie d'été
seed = 3
[terrain]
size = [8, 6.5]
density_map = { generate = "blotches", spacing = 9 }
[[species]]
tip_color = "#80c040"
billboard.lift = 0.5
[[field]]
scale = 2
points = { generate = 'scatter', count = 9, colors = ["#fff"] }
[field.species]
meshes = [{ generate = "flower" }]
[quality]
preset = "low"
"##;

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn assert_sound(scene: &Scene) {
    scene.fields.iter().for_each(|placed| placed.field.check().expect("a sound field"));
    scene.wind.check().and(scene.lighting.check()).and(scene.quality.check()).expect("sound settings");
}

#[test]
fn any_value_of_any_setting_is_blamed_on_its_line_or_survives_a_save() {
    let sections = [
        ("[wind]", Table::try_from(Wind::default())),
        ("[lighting]", Table::try_from(Lighting::default())),
        ("[quality]", Table::try_from(Quality::default())),
        ("[terrain]", Table::try_from(Terrain::default())),
        ("[[species]]", Table::try_from(Species::default())),
    ];
    let (folder, mut random, mut accepted) = (Folder::new(), Rng::with_seed(1), 0);
    for (header, defaults) in sections {
        for key in defaults.expect("a table").keys() {
            for _ in 0..8 {
                let text = format!("{header}\n{key} = {}\n", pick(&mut random, &VALUES));
                match folder.scene(&text) {
                    Err(error) => assert_eq!(error.line, Some(2), "{text}{error}"),
                    Ok(mut scene) => {
                        assert_sound(&scene);
                        let again = folder.round_trip(&mut scene);
                        assert_eq!((again.fields, again.wind), (scene.fields, scene.wind), "{text}");
                        assert_eq!(
                            (again.lighting, again.quality),
                            (scene.lighting, scene.quality),
                            "{text}"
                        );
                        accepted += 1;
                    }
                }
            }
        }
    }
    assert!(accepted > 50, "only {accepted} were accepted");
}

#[test]
fn mangled_scene_text_and_overrides_give_an_error_or_a_scene_that_can_be_saved() {
    let marks = ["\\", "\"", "'", "[", "]", "\n", "\r", "=", ".", "#", "é", "\\u", "\0", "-", "\u{feff}"];
    let parts = ["species", "field", "terrain", "size", "points", "mesh", "path", "0", "1", "7", "", "scale"];
    let (folder, mut random, mut accepted) = (Folder::new(), Rng::with_seed(2), 0);
    assert_eq!(folder.scene(SCENE).expect("a scene").fields.len(), 2);
    for _ in 0..1500 {
        let mut bytes = SCENE.as_bytes().to_vec();
        let (at, mut overrides) = (random.usize(..bytes.len() - 4), Vec::new());
        match random.u8(..4) {
            0 => bytes.truncate(at),
            1 => drop(bytes.splice(at..at + random.usize(..4), pick(&mut random, &marks).bytes())),
            2 => bytes[at] = random.u8(..),
            _ => {
                let key: Vec<_> = (0..random.u8(1..4)).map(|_| pick(&mut random, &parts)).collect();
                overrides.push((key.join("."), pick(&mut random, &VALUES).to_owned()));
            }
        }
        if let Ok(mut scene) = Scene::load(&folder.write("scene.toml", bytes), &overrides) {
            assert_sound(&scene);
            assert_eq!(folder.round_trip(&mut scene).fields.len(), scene.fields.len());
            accepted += 1;
        }
    }
    assert!(accepted > 50, "only {accepted} were accepted");
}

#[test]
fn random_raw_bytes_and_options_give_an_error_or_a_finite_map_of_all_the_bytes() {
    let (mut random, mut accepted) = (Rng::with_seed(3), 0);
    for _ in 0..1500 {
        let (width, greatest) = (random.usize(..20), random.u8(..));
        let height = if random.bool() { width } else { random.usize(..20) };
        let bytes: Vec<u8> =
            (0..(width * height) << random.u8(..3)).map(|_| random.u8(..=greatest)).collect();
        let size = format!("size = [{width}, {height}],");
        let options = [
            pick(&mut random, &["", &size, &size, "size = [4294967295, 4294967295],"]),
            pick(
                &mut random,
                &["", "", "sample = 'u8',", "sample = 'i16',", "sample = 'f16',", "sample = 'f32',"],
            ),
            pick(&mut random, &["", "byte_order = 'big',"]),
            pick(&mut random, &["flip_x = true", "transpose = true", "invert = true", "no_data = 0"]),
        ];
        if let Ok(file) = map(pick(&mut random, &["a.raw", "a.r16", "a.r32"]), &bytes, &options.concat()) {
            let values = file.map.to_vec();
            assert_eq!(values.len() * file.bits as usize / 8, bytes.len());
            assert!(values.iter().all(|value| (file.range[0]..=file.range[1]).contains(value)));
            accepted += 1;
        }
    }
    assert!(accepted > 50, "only {accepted} were accepted");
}

#[test]
fn a_cut_points_file_is_refused_and_a_damaged_one_gives_an_error_or_sound_points() {
    let (folder, mut random) = (Folder::new(), Rng::with_seed(4));
    let whole = points_file(1, &[[1.0, 2.0, 3.0]; 5]);
    for length in 0..whole.len() {
        refused(read_points(&folder.write("a.points", &whole[..length])), &["cut short"]);
        let mut damaged = whole.clone();
        (0..3).for_each(|_| damaged[random.usize(..whole.len())] = random.u8(..));
        if let Ok(points) = read_points(&folder.write("a.points", damaged)) {
            assert_eq!(points.len(), 5);
            assert!(points.iter().all(|point| point.position.iter().all(|part| part.is_finite())));
        }
    }
}
