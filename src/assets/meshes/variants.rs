//! Several plants as the variants of one.

use super::PlantFile;
use super::bake::bake;
use super::materials::{Material, Wrap};
use super::parts::{Part, Parts, Place};
use crate::field::kinds::plant_uvs;
use crate::{Error, Mesh, Result, Texture};

impl PlantFile {
    /// Makes one plant of up to 16, which are its variants. Each that has one mesh gets its LODs made. Textures that differ
    /// are laid side by side in one.
    pub fn from_variants(variants: &[Self]) -> Result<Self> {
        if variants.is_empty() || variants.iter().any(|plant| !(1..=3).contains(&plant.meshes.len())) {
            return Err(Error::invalid("variants", "must be plants that each have from 1 to 3 meshes"));
        }
        let lods = |plant: &Self| match &plant.meshes[..] {
            [mesh] => super::lods::made_for(mesh),
            meshes => meshes.to_vec(),
        };
        Self::joined(variants.iter().map(|plant| Self { meshes: lods(plant), ..plant.clone() }).collect())
    }

    /// The same for plants that have all the LODs that they are to have.
    pub(in crate::assets) fn joined(mut plants: Vec<Self>) -> Result<Self> {
        let notes = plants.iter().flat_map(|plant| plant.notes.clone()).collect();
        let [texture, normal_map] = shared_texture(&mut plants)?;
        let lod = |level: usize| {
            let meshes = plants.iter().map(|plant| plant.meshes[level.min(plant.meshes.len() - 1)].clone());
            Mesh::from_variants(&Vec::from_iter(meshes))
        };
        let levels = plants.iter().map(|plant| plant.meshes.len()).max().unwrap_or(1);
        Ok(Self {
            meshes: (0..levels).map(lod).collect::<Result<_>>()?,
            texture,
            normal_map,
            notes,
            files: Vec::new(),
        })
    }
}

/// One texture and one normal map for them all. Where theirs differ, this moves their UVs into it.
fn shared_texture(plants: &mut [PlantFile]) -> Result<[Option<Texture>; 2]> {
    let pictures = |plant: &PlantFile| [plant.texture.clone(), plant.normal_map.clone()];
    let contents = Vec::from_iter(
        plants.iter().map(|plant| pictures(plant).map(|own| own.as_ref().map(Texture::contents))),
    );
    if contents.iter().all(|own| *own == contents[0]) {
        return Ok(plants.first().map(pictures).unwrap_or_default());
    }
    let mut parts = Parts::new(&Default::default(), true);
    for (plant, own) in plants.iter().zip(&contents) {
        let number = contents.iter().position(|other| other == own).unwrap_or(0);
        let [texture, normal_map] = pictures(plant);
        let material = Material {
            texture,
            normal_map,
            wraps: [Wrap::Repeat; 2],
            cutoff: Some(0.5),
            ..Material::default()
        };
        let material = parts.material(number, |_| material);
        parts.list.extend(plant.meshes.iter().map(|mesh| {
            let (positions, uvs) =
                (mesh.positions().to_vec(), plant_uvs(mesh).into_iter().map(Into::into).collect());
            (Place::default(), Part { positions, uvs, material, ..Part::default() })
        }));
    }
    let texture = bake(&mut parts);
    for (mesh, (_, part)) in plants.iter_mut().flat_map(|plant| &mut plant.meshes).zip(&parts.list) {
        *mesh = mesh.clone().with_uvs(&part.uvs)?;
    }
    Ok(texture)
}
