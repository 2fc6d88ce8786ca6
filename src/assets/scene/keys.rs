//! A scene's keys: how they are spelled, and what sort of value each holds.

use toml::{Table, Value};

use crate::field::texture::linear_from_srgb;

/// Keys that hold a list of tables.
pub const LISTS: [&str; 10] =
    ["species", "field", "prop", "interactor", "light", "clearing", "cut", "blast", "wind_source", "scythe"];

/// Keys whose string values name files. Every other string is a word, in any letter case.
pub const PATH_KEYS: [&str; 16] = [
    "path",
    "variants",
    "paint",
    "heightmap",
    "density_map",
    "color_map",
    "weight_map",
    "weight_maps",
    "stature_map",
    "texture",
    "normal_map",
    "opacity",
    "map",
    "meshes",
    "mesh",
    "points",
];

/// `#rgb` or `#rrggbb` in sRGB, as linear RGB.
fn hex_color(text: &str) -> Option<Value> {
    let digits: Vec<u32> = text
        .strip_prefix('#')
        .unwrap_or(text)
        .chars()
        .map(|digit| digit.to_digit(16))
        .collect::<Option<_>>()?;
    let channels = [3, 6].contains(&digits.len()).then(|| digits.chunks(digits.len() / 3))?;
    let bytes = channels.map(|channel| 16 * channel[0] + channel[channel.len() - 1]);
    Some(Value::Array(bytes.map(|byte| Value::Float(linear_from_srgb(byte as f32 / 255.0).into())).collect()))
}

/// Puts keys and words in lower case and colours in numbers. Fails with a key that is there twice.
pub fn normalize(key: &str, value: Value) -> Result<Value, String> {
    Ok(match value {
        Value::Table(table) => {
            let mut normal = Table::new();
            for (key, value) in table {
                let key = key.to_lowercase();
                let value = normalize(&key, value)?;
                if normal.insert(key.clone(), value).is_some() {
                    return Err(key);
                }
            }
            Value::Table(normal)
        }
        Value::Array(items) => {
            Value::Array(items.into_iter().map(|item| normalize(key, item)).collect::<Result<_, _>>()?)
        }
        Value::String(path) if PATH_KEYS.contains(&key) => Value::String(path),
        Value::String(word) => hex_color(word.trim())
            .filter(|_| key.trim_end_matches('s').ends_with("color"))
            .unwrap_or(Value::String(word.trim().to_lowercase())),
        other => other,
    })
}

/// The parts of `species[0].height` or `species.0.height`.
pub fn key_parts(key: &str) -> impl Iterator<Item = &str> {
    key.split(['.', '[', ']']).map(str::trim).filter(|part| !part.is_empty())
}

pub fn join(parent: &str, key: &str) -> String {
    if parent.is_empty() || key.is_empty() || key.starts_with('[') {
        format!("{parent}{key}")
    } else {
        format!("{parent}.{key}")
    }
}

/// The keys of `[mesh]` that say where its triangles come from. The rest are the surface's settings.
pub const MESH_SOURCE_KEYS: [&str; 9] =
    ["path", "node", "material", "up", "pivot", "vertex_colors", "generate", "radius", "lumps"];
/// Where the keys of a file end in those, and the keys of a generator begin.
const FIRST_GENERATOR_KEY: usize = 6;

/// A file replaces a generator with its options, and the other way round. If `chosen` is `path` or `generate`,
/// this drops what it replaces from the table that is called `name`.
pub fn choose_source(chosen: &str, name: &str, table: &mut Table) {
    let rivals = match chosen {
        "path" => &MESH_SOURCE_KEYS[FIRST_GENERATOR_KEY..],
        "generate" => &MESH_SOURCE_KEYS[..FIRST_GENERATOR_KEY],
        _ => return,
    };
    if rivals.iter().any(|rival| table.contains_key(*rival)) {
        table.retain(|key, _| key == chosen || (name == "mesh" && !rivals.contains(&key)));
    }
}
