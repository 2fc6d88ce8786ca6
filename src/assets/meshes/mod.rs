//! Meshes, whatever their format.

mod gltf;
mod obj;

use std::path::Path;

use super::{FileError, extension, identify, open, read};
use crate::Mesh;

const MAX_FILE_BYTES: u64 = 1 << 30;

pub(super) enum Format {
    Gltf,
    Obj,
}

impl Format {
    pub(super) fn named(extension: &str) -> Option<Self> {
        match extension {
            "gltf" | "glb" => Some(Self::Gltf),
            "obj" => Some(Self::Obj),
            _ => None,
        }
    }
}

/// Reads the triangles of a glTF, GLB or OBJ file as one mesh: for glTF, the whole default scene with its
/// nodes' transforms applied. Materials are not read.
pub fn read_mesh(path: &Path) -> Result<Mesh, FileError> {
    let decode = || {
        let (start, format) = (identify::start(&mut open(path)?)?, Format::named(&extension(path)));
        let is_foreign =
            format.is_none() || identify::recognize(&start, path).is_some() || !identify::is_text(&start);
        if is_foreign && !start.starts_with(b"glTF") {
            return Err(identify::mismatch(
                &start,
                path,
                "a glTF, GLB or OBJ mesh",
                "export it as one, and name it so",
            ));
        }
        let bytes = read(path, MAX_FILE_BYTES)?;
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        let mut whole = Whole::default();
        match format {
            Some(Format::Obj) if !bytes.starts_with(b"glTF") => obj::read(bytes, &mut whole)?,
            _ => gltf::read(bytes, path, &mut whole)?,
        }
        if whole.0.indices.is_empty() {
            return Err("has no triangles".into());
        }
        whole.finish().map_err(|error| error.to_string())
    };
    decode().map_err(|problem| FileError::new(path, problem))
}

/// Part of a mesh. An attribute that it lacks is empty.
#[derive(Default)]
struct Part {
    positions: Vec<[f32; 3]>,
    normals: Vec<[f32; 3]>,
    uvs: Vec<[f32; 2]>,
    colors: Vec<[f32; 4]>,
    indices: Vec<u32>,
}

/// The parts so far.
#[derive(Default)]
struct Whole(Part);

/// Appends an attribute of `added` vertices to that of `before`, filling in where only one side has it.
fn merge<T: Clone>(
    all: &mut Vec<T>,
    mut part: Vec<T>,
    [before, added]: [usize; 2],
    missing: T,
) -> Result<(), String> {
    if !part.is_empty() && part.len() != added {
        return Err(format!("has an attribute for {} of a part's {added} vertices", part.len()));
    }
    if !all.is_empty() || !part.is_empty() {
        all.resize(before, missing.clone());
        part.resize(added, missing);
        all.append(&mut part);
    }
    Ok(())
}

impl Whole {
    fn check_room(&self, vertices: usize, triangles: usize) -> Result<(), String> {
        if triangles.saturating_add(self.0.indices.len() / 3) > Mesh::MAX_TRIANGLES
            || vertices.saturating_add(self.0.positions.len()) > 3 * Mesh::MAX_TRIANGLES
        {
            return Err(format!(
                "has over {} triangles, or three times as many vertices: decimate it",
                Mesh::MAX_TRIANGLES
            ));
        }
        Ok(())
    }

    fn add(&mut self, part: Part) -> Result<(), String> {
        let counts @ [before, added] = [self.0.positions.len(), part.positions.len()];
        self.check_room(added, part.indices.len() / 3)?;
        if let Some(index) = part.indices.iter().find(|&&index| index as usize >= added) {
            return Err(format!("has the index {index} in a part of {added} vertices"));
        }
        merge(&mut self.0.normals, part.normals, counts, [0.0; 3])?;
        merge(&mut self.0.uvs, part.uvs, counts, [0.0; 2])?;
        merge(&mut self.0.colors, part.colors, counts, [1.0; 4])?;
        self.0.positions.extend(part.positions);
        self.0.indices.extend(part.indices.iter().map(|index| index + before as u32));
        Ok(())
    }

    fn finish(self) -> crate::Result<Mesh> {
        let Part { positions, normals, uvs, colors, indices } = self.0;
        let mut mesh = Mesh::new(&positions, &indices)?;
        if !normals.is_empty() {
            mesh = mesh.with_normals(&normals)?;
        }
        if !uvs.is_empty() {
            mesh = mesh.with_uvs(&uvs)?;
        }
        if colors.is_empty() { Ok(mesh) } else { mesh.with_colors(&colors) }
    }
}
