//! The plants, cameras and suns that the constants are fitted on, and others that they are checked on.

pub struct Case {
    pub name: &'static str,
    species: &'static str,
    /// The eye's height, and how far off it meets the ground.
    eye: [f32; 2],
    to_sun: [f32; 3],
    pub lines: u32,
    /// How much it counts. With 0 it is only checked.
    pub weight: f64,
}

const FINE: &str = "{ preset = 'meadow' }";
const REEDS: &str = "{ preset = 'reeds' }";
const LAWN: &str = "{ preset = 'lawn' }";
const WHEAT: &str = "{ meshes = { generate = 'wheat' }, density = 12, height = [0.8, 1.1] }";
const MIXED: &str =
    "{ density = 200, height = [0.15, 0.35], width = [0.006, 0.012] }, { preset = 'reeds', density = 4 },
    { meshes = { generate = 'flower' }, density = 0.5, height = [0.4, 0.6] }";
const FERNS: &str = "{ meshes = { generate = 'fern' }, density = 3, height = [0.4, 0.7] }";
const PLUMES: &str =
    "{ kind = 'plume', density = 8, height = [1.2, 1.8], width = [0.005, 0.008] }, { density = 60 }";

const ASIDE: [f32; 3] = [0.72, 0.68, -0.12];
const AHEAD: [f32; 3] = [0.3, 0.35, -1.0];
const BEHIND: [f32; 3] = [-0.4, 0.45, 1.0];

const fn case(
    name: &'static str,
    species: &'static str,
    eye: [f32; 2],
    to_sun: [f32; 3],
    weight: f64,
) -> Case {
    Case { name, species, eye, to_sun, lines: 540, weight }
}

pub const CASES: [Case; 17] = [
    Case { lines: 720, ..case("fine", FINE, [3.0, 25.0], ASIDE, 5.0) },
    case("fine from 9 m, sun ahead", FINE, [9.0, 25.0], AHEAD, 0.7),
    case("fine from 25 m", FINE, [25.0, 22.0], ASIDE, 0.7),
    case("wide, sun behind", "{}", [1.7, 25.0], BEHIND, 0.7),
    case("reeds", REEDS, [4.0, 26.0], ASIDE, 1.5),
    case("lawn", LAWN, [1.7, 8.0], ASIDE, 1.5),
    case("mixed", MIXED, [3.0, 28.0], ASIDE, 1.5),
    case("wheat", WHEAT, [3.0, 28.0], ASIDE, 1.5),
    case("plumes, sun ahead", PLUMES, [3.5, 25.0], AHEAD, 0.4),
    case("ferns from 6 m, sun behind", FERNS, [6.0, 25.0], BEHIND, 0.4),
    case("fine, sun behind", FINE, [3.0, 25.0], BEHIND, 0.0),
    case("savanna, sun ahead", "{ preset = 'savanna' }", [2.5, 25.0], AHEAD, 0.0),
    case("clover", "{ preset = 'clover' }", [1.7, 10.0], ASIDE, 0.0),
    case("reeds from 12 m, sun behind", REEDS, [12.0, 26.0], BEHIND, 0.0),
    case("lawn, sun ahead", LAWN, [2.5, 8.0], AHEAD, 0.0),
    case("mixed from 9 m, sun ahead", MIXED, [9.0, 20.0], AHEAD, 0.0),
    case("wheat from 6 m, sun behind", WHEAT, [6.0, 20.0], BEHIND, 0.0),
];

impl Case {
    pub fn scene(&self) -> String {
        let Self { species, eye: [height, reach], to_sun, .. } = self;
        let (side, back) = (2.4 * reach, 1.1 * reach);
        format!(
            "camera = {{ position = [0, {height}, {back}], target = [0, 0, {}], fov_degrees = 54 }}
            terrain.size = [{side}, {side}]
            lighting.to_sun = {to_sun:?}
            species = [{species}]",
            back - reach
        )
    }
}
