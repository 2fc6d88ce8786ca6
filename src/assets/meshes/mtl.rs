//! The materials of an OBJ file.

use std::path::Path;

use glam::Vec3;

use super::materials::{Material, picture};
use super::parts::Parts;
use crate::assets::scene::resolve_path;

const MAX_BYTES: u64 = 1 << 24;

fn folder(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

/// The materials of the library that `obj` names, with the whole paths of their pictures.
pub fn library(obj: &Path, name: &str, parts: &mut Parts) -> Result<Vec<tobj::Material>, String> {
    let path = resolve_path(folder(obj), name);
    parts.files.push(path.clone());
    let bytes = crate::assets::read(&path, MAX_BYTES)?;
    let text = String::from_utf8_lossy(&bytes);
    // The crate would stumble on statements that are of no use here.
    let used = |line: &str| match line.trim().split_once(char::is_whitespace)? {
        ("newmtl" | "Kd" | "map_Kd" | "map_d", _) => Some(line.to_owned()),
        ("norm" | "bump" | "map_bump" | "map_Bump", rest) => Some(format!("map_Bump {rest}")),
        _ => None,
    };
    let lines = Vec::from_iter(text.trim_start_matches('\u{feff}').lines().filter_map(used));
    let (mut all, _) =
        tobj::load_mtl_buf(&mut lines.join("\n").as_bytes()).map_err(|error| error.to_string())?;
    let maps = all.iter_mut().flat_map(|material| {
        [&mut material.diffuse_texture, &mut material.dissolve_texture, &mut material.normal_texture]
    });
    for map in maps.flatten() {
        // Options come before the name.
        let name = map.split_whitespace().last().filter(|_| map.starts_with('-')).unwrap_or(map);
        *map = resolve_path(folder(&path), name).to_string_lossy().into_owned();
    }
    Ok(all)
}

pub fn read(own: &tobj::Material, parts: &mut Parts) -> Material {
    let [colors, opacity, normal_map] = [&own.diffuse_texture, &own.dissolve_texture, &own.normal_texture]
        .map(|path| {
            let read = picture(path.as_ref()?.as_ref(), parts);
            read.map_err(|error| parts.notes.push(format!("is drawn without a texture: {error}"))).ok()
        });
    Material::from_pictures(own.diffuse.map_or(Vec3::ONE, Vec3::from), [colors, opacity, normal_map], parts)
}
