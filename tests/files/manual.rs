//! The manual's table of settings against the code.

use serde_json::{Value, to_value};
use sward::{Lighting, Quality, Species, Terrain, Wind};

fn keys(name: &str, value: &Value) -> Vec<String> {
    match value {
        Value::Object(table) => {
            table.iter().flat_map(|(key, value)| keys(&format!("{name}.{key}"), value)).collect()
        }
        _ => vec![name.to_owned()],
    }
}

#[test]
fn every_setting_has_a_row_in_the_table() {
    let table = include_str!("../../docs/settings.md");
    let sections = [
        ("terrain", to_value(Terrain::default())),
        ("species.N", to_value(Species::default())),
        ("wind", to_value(Wind::default())),
        ("weather", to_value(sward::Weather::default())),
        ("lighting", to_value(Lighting::default())),
        ("light.N", to_value(sward::Light::default())),
        ("clearing.N", to_value(sward::Clearing::default())),
        ("wind_source.N", to_value(sward::WindSource::default())),
        ("quality", to_value(Quality::default())),
    ];
    let mut all = Vec::from_iter(sections.into_iter().flat_map(|(name, value)| keys(name, &value.unwrap())));
    assert!(all.len() > 60);
    all.retain(|key| !table.contains(&format!("\n| `{key}` |")));
    assert!(all.is_empty(), "{all:?}");
}
