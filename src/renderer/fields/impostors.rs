//! The pictures of a renderer's impostors. They take long to draw and much memory, so all species that look alike share theirs.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use ash::vk::Format;
use glam::UVec2;

use super::maps::upload_array;
use crate::field::kinds::impostors;
use crate::gpu::{Gpu, Image, Uploads};
use crate::{Mesh, Result, Species, Texture};

/// All of a species that shows in its pictures.
#[derive(PartialEq)]
struct Subject {
    meshes: Vec<Mesh>,
    texture: Option<Texture>,
    atlas: [u32; 2],
    has_own_color: bool,
    sink: f32,
}

#[derive(Default)]
pub struct Impostors(Mutex<Vec<(Subject, UVec2, Weak<Image>)>>);

impl Impostors {
    /// Those of the images that are `in_use`, each once.
    pub fn bytes<'a>(&self, in_use: impl Iterator<Item = &'a Arc<Image>> + Clone) -> u64 {
        let known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let used = known
            .iter()
            .filter_map(|(.., image)| in_use.clone().find(|used| Arc::as_ptr(used) == image.as_ptr()));
        used.map(|image| image.memory.size).sum()
    }

    /// With pictures of `size` or larger.
    pub fn of(
        &self,
        gpu: &Arc<Gpu>,
        uploads: &mut Uploads,
        species: &Species,
        size: UVec2,
    ) -> Result<Arc<Image>> {
        let (meshes, texture) = (species.meshes.clone(), species.texture.clone());
        let subject = Subject {
            meshes,
            texture,
            atlas: species.atlas,
            has_own_color: species.has_own_color(),
            sink: species.sink,
        };
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        known.retain(|(.., image)| image.strong_count() > 0);
        let mut fitting =
            known.iter().filter(|(other, its_size, _)| *other == subject && its_size.cmpge(size).all());
        if let Some(image) = fitting.find_map(|(.., image)| image.upgrade()) {
            return Ok(image);
        }
        let image =
            upload_array(gpu, uploads, "impostors", Format::R8G8B8A8_UNORM, &impostors(species, size))?;
        known.push((subject, size, Arc::downgrade(&image)));
        Ok(image)
    }
}
