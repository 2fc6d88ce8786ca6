//! `sward inspect`.

use anyhow::{Context, Result};
use glam::DVec3;
use serde_json::{Value, json};
use sward::assets::{FileKind, MapFile, MapOptions, MeshFile, read_map, read_mesh};

use crate::demo::cli::InspectArgs;
use crate::demo::console::print;

pub fn run(args: &InspectArgs) -> Result<()> {
    let report = if FileKind::of(&args.file) == Some(FileKind::Mesh) {
        inspect_mesh(args)?
    } else {
        inspect_map(args)?
    };
    if args.json {
        return print(report);
    }
    report.as_object().into_iter().flatten().try_for_each(|(key, value)| match (key.as_str(), value) {
        ("nodes" | "materials", Value::Object(areas)) => (areas
            .iter()
            .zip([&key[..]].into_iter().chain(std::iter::repeat(""))))
        .try_for_each(|((name, area), key)| {
            print(format_args!("{key:<11}{name}: {:.2} m²", area.as_f64().unwrap_or(0.0)))
        }),
        _ => print(format_args!("{key:<11}{value}")),
    })
}

fn options<T: serde::de::DeserializeOwned>(args: &InspectArgs) -> serde_json::Result<T> {
    let value = |key: &str, text: &str| {
        let is_name = ["node", "material"].iter().any(|name| key.eq_ignore_ascii_case(name));
        serde_json::from_str(text)
            .unwrap_or_else(|_| if is_name { text.into() } else { text.to_lowercase().into() })
    };
    let options = args.options.iter().map(|(key, text)| (key.to_lowercase(), value(key, text))).collect();
    serde_json::from_value(Value::Object(options))
}

fn inspect_mesh(args: &InspectArgs) -> Result<Value> {
    let options =
        options(args).context("--set takes the likes of node=Fern, material=Lawn, up=z or pivot=base")?;
    let MeshFile { mesh, nodes, materials, notes, .. } = read_mesh(&args.file, &options)?;
    notes.iter().for_each(crate::demo::console::say);
    let corners = || {
        mesh.triangles().iter().map(|triangle| {
            triangle.map(|vertex| DVec3::from(mesh.positions()[vertex as usize].map(f64::from)))
        })
    };
    Ok(json!({
        "triangles": mesh.triangles().len(),
        "area": corners().map(|[a, b, c]| 0.5 * (b - a).cross(c - a).length()).sum::<f64>(),
        "bounds_min": corners().flatten().fold(DVec3::MAX, DVec3::min).to_array(),
        "bounds_max": corners().flatten().fold(DVec3::MIN, DVec3::max).to_array(),
        "nodes": nodes,
        "materials": materials,
    }))
}

fn inspect_map(args: &InspectArgs) -> Result<Value> {
    let mut options: MapOptions =
        options(args).context("--set takes the likes of size=[513,257], sample=u16 or flip_y=true")?;
    let file = read_map(&args.file, &options)?;
    file.notes.iter().for_each(crate::demo::console::say);
    let metres = match file.likely_encoding {
        Some(encoding) => {
            options.encoding = Some(encoding);
            metres(&read_map(&args.file, &options)?)
        }
        None => metres(&file),
    };
    if file.used_bits <= 8 && file.likely_encoding.is_none() {
        crate::demo::console::say("8-bit samples suit a mask; as heights they will terrace");
    }

    let ([width, height], values) = (file.map.size(), file.map.to_vec());
    let valid = file.valid.map(|valid| valid.to_vec());
    let has_data = |index: &usize| valid.as_ref().is_none_or(|valid| valid[*index] > 0.0);
    let data = || (0..values.len()).filter(has_data).map(|index| f64::from(values[index]));
    let corners = [0, width as usize - 1, values.len() - width as usize, values.len() - 1];
    let mut report = json!({
        "width": width,
        "height": height,
        "min": data().fold(f64::MAX, f64::min),
        "max": data().fold(f64::MIN, f64::max),
        "mean": data().sum::<f64>() / data().count() as f64,
        "corners": corners.map(|index| values[index]),
    });
    if let Some(metres) = metres {
        report["metres"] = metres;
    }
    Ok(report)
}

/// The heights and the extent of a file that is known to hold elevations.
fn metres(file: &MapFile) -> Option<Value> {
    let [zero, one] = file.height_range?.map(f64::from);
    // A map's floats hold no more than millimetres.
    let rounded = |metres: f64| (metres * 1000.0).round() / 1000.0;
    let [first, last] = file.range.map(|value| rounded(zero + (one - zero) * f64::from(value)));
    let mut metres = json!({ "min": first.min(last), "max": first.max(last) });
    if let Some(extent) = file.extent {
        metres["size"] = json!(extent.map(|side| rounded(side.into())));
    }
    Some(metres)
}
