//! A scene's textures, with any opacity from a second file.

use std::path::Path;

use toml::{Table, Value};

use super::generated::Stripes;
use super::keys::join;
use super::origin::{Asset, Basis};
use super::sources::{Source, Sources};
use crate::assets::FileError;
use crate::assets::maps::read_texture_noting;
use crate::field::texture::TextureArray;
use crate::{Kind, Map, Species, Texture};

impl Sources<'_> {
    fn texture_file(&mut self, key: &str, path: &Path, options: Table) -> Result<Texture, FileError> {
        #[derive(serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Options {
            opacity: Option<Value>,
        }
        let Options { opacity } = self.document.read(key, options.into(), &["path"])?;
        let mut notes = Vec::new();
        let texture =
            read_texture_noting(path, &mut notes).map_err(|error| self.document.error(key, error))?;
        notes.iter().for_each(|note| self.note(path, note));
        let Some(opacity) = opacity else { return Ok(texture) };
        Ok(texture.with_opacity(&self.opacity(&join(key, "opacity"), opacity)?))
    }

    fn opacity(&mut self, key: &str, value: Value) -> Result<Map, FileError> {
        match self.source(key, value, &[])? {
            Source::File(path, options) => Ok(self.map_file(key, &path, options)?.map),
            Source::Generated(..) => Err(self.document.error(key, "needs a `path`")),
        }
    }

    pub fn texture(&mut self, key: &str, value: Option<Value>) -> Result<Option<Texture>, FileError> {
        let Some(value) = value else { return Ok(None) };
        let alone = value.as_table().filter(|table| table.len() == 1).and_then(|table| table.get("opacity"));
        let texture = match alone {
            Some(opacity) => Texture::constant([1, 1], [255; 4])
                .with_opacity(&self.opacity(&join(key, "opacity"), opacity.clone())?),
            None => match self.source(key, value.clone(), &["stripes"])? {
                Source::File(path, options) => self.texture_file(key, &path, options)?,
                Source::Generated(_, recipe) => self.generate(key, recipe, Stripes::texture)?,
            },
        };
        self.remember(key, Asset::Texture(texture.clone()), Some(value), Basis::default());
        Ok(Some(texture))
    }
}

/// The reasons why a species' texture will not show as it was painted.
pub fn texture_faults(species: &Species) -> Vec<String> {
    let mut faults = Vec::new();
    let Some(texture) = &species.texture else { return faults };
    if species.kind == Kind::Mesh && species.meshes.iter().any(|mesh| mesh.uvs().is_empty()) {
        faults.push("cannot be placed on a mesh that has no UVs: export the mesh with them".into());
    }
    let texels = texture.to_vec();
    let is_solid_grey =
        texels.iter().all(|&[red, green, blue, alpha]| [green, blue, alpha] == [red, red, 255]);
    let black = texels.iter().filter(|texel| texel[0] < 8).count();
    if matches!(species.kind, Kind::Billboard | Kind::Mesh | Kind::Plume)
        && is_solid_grey
        && 4 * black > texels.len()
    {
        faults.push(
            "has no alpha and is largely black: if it is an opacity map, give it as `texture.opacity`".into(),
        );
    }
    if texture.size().iter().any(|side| *side > TextureArray::MAX_SIDE) {
        faults.push(format!("is reduced to {} texels a side", TextureArray::MAX_SIDE));
    }
    faults
}
