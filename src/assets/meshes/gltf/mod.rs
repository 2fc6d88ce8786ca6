//! glTF and GLB.

mod buffers;
mod extensions;
mod material;
mod meshopt;
mod primitive;

use std::path::Path;

use glam::{DMat4, Mat4, Vec3};
use gltf::json::Root;
use gltf::{Document, Gltf};

use super::listed;
use super::parts::{Part, Parts, Place};
use extensions::{LODS, QUANTIZATION, VISIBILITY, is_missed, is_supported};

/// What a file has besides the triangles of one scene.
fn dropped(json: &Root, reads_materials: bool) -> impl Iterator<Item = &'static str> {
    let mut primitives = json.meshes.iter().flat_map(|mesh| &mesh.primitives);
    let has = [
        (!json.materials.is_empty() && !reads_materials, "the colours and textures of materials"),
        (!json.images.is_empty() && !reads_materials, "textures"),
        (!json.animations.is_empty(), "animations"),
        (!json.skins.is_empty(), "skins"),
        (primitives.any(|primitive| primitive.targets.is_some()), "morph targets"),
        (json.scenes.len() > 1, "other scenes"),
    ];
    has.into_iter().filter_map(|(has, what)| has.then_some(what))
}

/// A plant's UVs follow its material's texture. A surface's are for Sward's own maps, and stay as they are.
pub fn read(bytes: &[u8], path: &Path, is_plant: bool, parts: &mut Parts) -> Result<(), String> {
    let failed = |error: gltf::Error| format!("cannot be read as glTF: {error}");
    // The crate subtracts the header from a GLB's stated length without looking.
    if bytes.starts_with(b"glTF")
        && bytes.get(8..12).is_none_or(|length| length[0] < 20 && length[1..] == [0; 3])
    {
        return Err("is cut short".into());
    }
    let Gltf { document, blob } = Gltf::from_slice_without_validation(bytes).map_err(failed)?;
    if let Some(name) = document.extensions_required().find(|name| !is_supported(name)) {
        return Err(format!("requires the extension {name}, which Sward lacks: export it without that"));
    }
    // Quantized UVs get their scale back from the material.
    let follows_material = is_plant || document.extensions_required().any(|name| name == QUANTIZATION);
    let mut json = document.into_json();
    json.extensions_required.clear();
    // Its validation looks up each position accessor before it has checked that there is one.
    let mut attributes = json
        .meshes
        .iter()
        .flat_map(|mesh| &mesh.primitives)
        .flat_map(|primitive| primitive.attributes.values());
    if attributes.any(|accessor| accessor.value() >= json.accessors.len()) {
        return Err("has a mesh that names an accessor that is not there".into());
    }
    parts.dropped.extend(dropped(&json, parts.reads_materials));
    let missed =
        json.extensions_used.iter().map(String::as_str).filter(|name| is_missed(name, parts.reads_materials));
    let missed = Some(Vec::from_iter(missed)).filter(|missed| !missed.is_empty());
    parts.notes.extend(missed.map(|missed| format!("these extensions are left out: {}", listed(&missed))));
    let buffers = buffers::read(&mut json, blob, path, parts)?;
    let document = Document::from_json(json).map_err(failed)?;
    let add = |mesh: gltf::Mesh, transforms: &[DMat4], place: &Place, parts: &mut Parts| {
        for primitive in mesh.primitives() {
            let own = primitive.material();
            let material_name = own.name().unwrap_or_default().to_owned();
            if !parts.chooses(place, &material_name) {
                continue;
            }
            let part = primitive::read(&primitive, follows_material, &buffers, parts)?;
            let material = own.index().and_then(|index| {
                parts.material(index, |parts| material::read(&own, document.as_json(), &buffers, path, parts))
            });
            let part = Part { material, material_name, ..part };
            let [vertices, triangles] = [part.positions.len(), part.indices.len() / 3]
                .map(|each| each.saturating_mul(transforms.len()));
            parts.check_room(vertices, triangles)?;
            transforms.iter().try_for_each(|&transform| parts.add(place, part.clone().moved(transform)))?;
        }
        Ok::<_, String>(())
    };

    let scene = document.default_scene().or_else(|| document.scenes().next());
    let roots = scene.iter().flat_map(gltf::Scene::nodes);
    let mut pending = Vec::from_iter(roots.map(|node| (node, Mat4::IDENTITY, Place::default())));
    let mut visited = vec![false; document.nodes().len()];
    while let Some((node, parent, around)) = pending.pop() {
        if std::mem::replace(&mut visited[node.index()], true) {
            return Err(format!("has node {} in its scene twice, so its nodes are no tree", node.index()));
        }
        if node.extension_value(VISIBILITY).is_some_and(|own| own["visible"] == false)
            && parts.wanted.is_none()
        {
            parts.dropped.insert("hidden nodes");
            continue;
        }
        let transform = parent * Mat4::from_cols_array_2d(&node.transform().matrix());
        let name = node.name().or_else(|| node.mesh()?.name());
        let mut place = parts.enter(&around, name, transform.w_axis.truncate());
        let coarser = node.extension_value(LODS).and_then(|own| own["ids"].as_array());
        for (lod, id) in (1..).zip(coarser.into_iter().flatten()).take(8) {
            let twin = id
                .as_u64()
                .and_then(|id| document.nodes().nth(id as usize))
                .filter(|twin| !visited[twin.index()]);
            place.lod = Some(lod);
            pending.extend(twin.map(|twin| (twin, parent, place.clone())));
            place.lod = Some(0);
        }
        pending.extend(node.children().map(|child| (child, transform, place.clone())));
        if let Some(mesh) = node.mesh() {
            let own = primitive::instances(&node, &document, &buffers, parts)?;
            add(
                mesh,
                &Vec::from_iter(own.into_iter().map(|own| (transform * own).as_dmat4())),
                &place,
                parts,
            )?;
        }
    }
    // A file with no scene is a library of meshes.
    for mesh in document.meshes().filter(|_| scene.is_none()) {
        let place = parts.enter(&Place::default(), mesh.name(), Vec3::ZERO);
        add(mesh, &[DMat4::IDENTITY], &place, parts)?;
    }
    Ok(())
}
