//! Options that turn a map of any format.

use crate::common::*;

#[test]
fn a_non_square_map_is_transposed_first_and_then_flipped() {
    let file = png8([3, 2], &[1, 2, 3, 4, 5, 6]);
    for (options, size, expected) in [
        ("", [3, 2], [1, 2, 3, 4, 5, 6]),
        ("flip_x = true", [3, 2], [3, 2, 1, 6, 5, 4]),
        ("flip_y = true", [3, 2], [4, 5, 6, 1, 2, 3]),
        ("flip_x = true, flip_y = true", [3, 2], [6, 5, 4, 3, 2, 1]),
        ("transpose = true", [2, 3], [1, 4, 2, 5, 3, 6]),
        ("transpose = true, flip_x = true", [2, 3], [4, 1, 5, 2, 6, 3]),
        ("transpose = true, flip_y = true", [2, 3], [3, 6, 2, 5, 1, 4]),
        ("invert = true", [3, 2], [254, 253, 252, 251, 250, 249]),
    ] {
        let map = map("a.png", &file, options).expect("a map").map;
        let levels: Vec<u8> = map.to_vec().iter().map(|value| (value * 255.0).round() as u8).collect();
        assert_eq!((map.size(), &levels[..]), (size, &expected[..]), "{options}");
    }
}

#[test]
fn gaps_are_named_by_their_stored_value_and_turn_with_the_map() {
    let file = png16([3, 1], &[7, 13107, 26214]);
    let file = map("a.png", &file, "no_data = 7, flip_x = true").expect("a map");
    assert_eq!((file.map.to_vec(), file.range), (vec![0.4, 0.2, 0.2], [0.2, 0.4]));
    assert_eq!(samples(&file.valid), [1.0, 1.0, 0.0]);
    refused(map("a.png", &png8([1, 1], &[7]), "no_data = 7"), &["no data at all"]);
}

#[test]
fn a_value_picks_one_layer_from_a_map_of_layer_numbers() {
    let numbers = [0, 3, 4, 3, 2, 200];
    assert_eq!(values("a.png", &png8([3, 2], &numbers), "value = 3"), [0.0, 1.0, 0.0, 1.0, 0.0, 0.0]);
    let wide = png16([3, 2], &numbers.map(u16::from));
    assert_eq!(values("a.png", &wide, "value = 200, invert = true"), [1.0, 1.0, 1.0, 1.0, 1.0, 0.0]);
    assert_noted(&map("a.png", &wide, "value = 9").expect("a map").notes, &["9", "nowhere"]);
}

#[test]
fn sixty_four_named_species_share_one_map_of_layer_numbers_and_are_saved_with_the_weather() {
    let folder = Folder::new();
    folder.write("layers.png", png8([8, 8], &Vec::from_iter(0..64)));
    let species = |count: u32| {
        String::from_iter((0..count).map(|index| {
            format!("[[species]]\nname = 'plant {index}'\nweight_map = {{ path = 'layers.png', value = {index} }}\n")
        }))
    };
    let mut scene = folder.scene(species(64)).expect("a scene");
    (scene.weather.snow, scene.fields[0].field.species[63].altitude) = (0.25, [2.0, 8.0]);
    let saved = folder.round_trip(&mut scene);
    let all = &saved.fields[0].field.species;
    assert_eq!((saved.weather.snow, all[63].altitude, all[63].name.as_str()), (0.25, [2.0, 8.0], "plant 63"));
    for (index, species) in all.iter().enumerate() {
        assert_eq!(samples(&species.weight_map), Vec::from_iter((0..64).map(|at| f32::from(at == index))));
    }
    refused(folder.scene(species(65)), &["64"]);
}
