//! Scene files as people save and type them.

use sward::assets::{FileError, Scene};
use sward::{Kind, Preset, Quality};

use crate::common::*;

fn parse(text: &str) -> Result<Scene, FileError> {
    Scene::parse("scene.toml".as_ref(), text, &[])
}

#[track_caller]
fn assert_blames(text: &str, line: usize, key: &str, words: &[&str]) {
    let error = refused(parse(text), words);
    assert_eq!((error.line, error.key.as_deref()), (Some(line), Some(key)), "{error}");
}

#[test]
fn every_encoding_and_line_ending_gives_the_same_scene_and_the_same_lines() {
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| text.into(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    let folder = Folder::new();
    for encode in encodings {
        for (mark, end) in [("", "\n"), ("\u{feff}", "\n"), ("", "\r\n"), ("\u{feff}", "\r\n"), ("", "\r")] {
            let text =
                |speed: &str| encode(&format!("{mark}# Prairie d'été{end}[wind]{end}speed = {speed}{end}"));
            if mark.is_empty() && text("7.5").contains(&0) {
                refused(folder.scene(text("7.5")), &["UTF-16 with no byte-order mark", "save it as UTF-8"]);
                continue;
            }
            assert_eq!(folder.scene(text("7.5")).expect("a scene").wind.speed, 7.5);
            assert_eq!(refused(folder.scene(text("-1")), &["0 to 100"]).line, Some(3));
        }
    }
    assert_eq!(refused(folder.scene(b"\nwind.map = 'caf\xe9.png'"), &["UTF-8"]).line, Some(2));
}

#[test]
fn integers_stand_for_floats_and_names_have_any_letter_case() {
    let text = "[Terrain]\nSIZE = [30, 40]\n[[Species]]\nKind = 'BillBoard'\nheight = [1, 2]\n[QUALITY]\npreset = 'Low'";
    let mut scene = parse(text).expect("a scene");
    assert_eq!(terrain(&mut scene).size, [30.0, 40.0]);
    let species = &scene.fields[0].field.species[0];
    assert_eq!((species.kind, species.height), (Kind::Billboard, [1.0, 2.0]));
    assert_eq!(scene.quality, Quality::from(Preset::Low));
    refused(parse("seed = 1\nSeed = 2"), &["`seed` twice"]);
}

#[test]
fn a_path_may_have_backslashes_spaces_accents_and_another_letter_case() {
    let folder = Folder::new();
    folder.write("Mes cartes/new/Été 1.png", png16([1, 1], &[13107]));
    for path in [
        r#""Mes cartes/new/Été 1.png""#,
        r#""Mes cartes\new\Été 1.png""#,
        r#""Mes cartes\\new\\Été 1.png""#,
        r#"'.\Mes cartes\new\Été 1.png'"#,
        r#""MES CARTES/new/../NEW/\u00e9té 1.PNG""#,
    ] {
        let mut scene = folder.scene(format!("terrain.heightmap = {path} # it's \"here\"")).expect(path);
        assert_eq!(samples(&terrain(&mut scene).heightmap), [0.2]);
        assert!(scene.files.len() == 1 && scene.files[0].is_file());
    }
}

#[test]
fn a_hex_colour_is_srgb_and_becomes_linear() {
    for (hex, green) in [("#ff8000", 0.21586), ("FF8000", 0.21586), ("#f80", 0.24620)] {
        let scene = parse(&format!("species.tip_color = '{hex}'")).expect("a scene");
        assert_close(&scene.fields[0].field.species[0].tip_color, &[1.0, green, 0.0], 1e-4);
    }
    assert_blames("[[species]]\ntip_color = '#ff80'", 2, "species[0].tip_color", &["#5a8f2c"]);
}

#[test]
fn an_unknown_key_gives_its_line_and_the_nearest_key() {
    assert_blames("seed = 1\n[wnid]", 2, "wnid", &["`wind`"]);
    assert_blames("[wind]\n\nSpead = 1", 3, "wind.spead", &["`speed`"]);
    assert_blames("[terrain]\nheight_map = 'a.png'", 2, "terrain.height_map", &["`heightmap`"]);
    assert_blames("[[species]]\n[[species]]\nhieght = 1", 3, "species[1].hieght", &["`height`"]);
    assert_blames(
        "[[field]]\n[[field.species]]\nshell.layer = 1",
        3,
        "field[0].species[0].shell.layer",
        &["`layers`"],
    );
    assert_blames(
        "[terrain.heightmap]\npath = 'a'\nflipx = true",
        3,
        "terrain.heightmap.flipx",
        &["`flip_x`"],
    );
}

#[test]
fn a_bad_value_gives_its_line_and_the_range_or_the_choices() {
    assert_blames("[wind]\nspeed = nan", 2, "wind.speed", &["0 to 100", "NaN"]);
    assert_blames("[terrain]\nsize = [-5, 5]", 2, "terrain.size", &["0.01 to 1000000", "-5"]);
    assert_blames("[[species]]\n\nheight = [2, 1]", 3, "species[0].height", &["smaller value first"]);
    assert_blames("[[species]]\nkind = 'bilboard'", 2, "species[0].kind", &["`billboard`"]);
    assert_blames("\nseed = -1", 2, "seed", &["whole number"]);
    assert_blames("\nterrain.heightmap = 'gone.png'", 2, "terrain.heightmap", &["gone.png", "no such file"]);
    let error = refused(parse("[wind]\nspeed = 1\nflutter = "), &["TOML"]);
    assert!(error.to_string().starts_with("scene.toml:3: "), "{error}");
}

#[test]
fn a_fault_in_a_lone_table_that_stands_for_a_list_has_its_own_line() {
    assert_blames("[species]\ntaper = 0.5\ndensity = -1", 3, "species[0].density", &["0 to 100000"]);
}

#[test]
fn a_number_whose_key_ends_in_color_is_not_said_to_be_a_colour() {
    assert_blames("[[species]]\nage_color = 'much'", 2, "species[0].age_color", &["expected a number"]);
}

#[test]
fn a_newer_version_is_refused_by_name_before_its_keys_are_looked_at() {
    assert_blames("biome = 'fen'\nversion = 4", 2, "version", &["is 4", "version 3", "newer"]);
}

#[test]
fn too_many_species_are_refused_with_the_limit() {
    let limit = sward::Field::MAX_SPECIES;
    assert_eq!(parse(&"[[species]]\n".repeat(limit)).expect("a scene").fields[0].field.species.len(), limit);
    refused(parse(&"[[species]]\n".repeat(limit + 1)), &[&format!("1 to {limit} species")]);
}

#[test]
fn an_override_sets_one_entry_or_all_and_its_faults_have_no_line() {
    let with = |key: &str, value: &str| {
        Scene::parse(
            "a.toml".as_ref(),
            "[[species]]\ndensity = 1\n[[species]]\ndensity = 2",
            &[(key.into(), value.into())],
        )
    };
    let densities = |key| {
        Vec::from_iter(
            with(key, "9").expect("a scene").fields[0].field.species.iter().map(|species| species.density),
        )
    };
    assert_eq!(densities("species[1].density"), [1.0, 9.0]);
    assert_eq!(densities("Species.density"), [9.0, 9.0]);
    assert_eq!(refused(with("species[0].density", "-1"), &["0 to 100000"]).line, None);
}

#[test]
fn a_character_that_only_looks_like_a_space_or_a_quote_is_named() {
    for (text, name) in
        [("seed\u{a0}= 3", "U+00A0"), ("seed =\u{a0}3", "U+00A0"), ("seed = 3\u{200b}", "U+200B")]
    {
        assert_eq!(refused(Folder::new().scene(format!("# Caf\u{e9}\n{text}")), &[name]).line, Some(2));
    }
}
