//! An image that follows a grid, uploading only the bricks that change.

use std::sync::Arc;

use ash::vk;
use bytemuck::Pod;

use crate::Result;
use crate::constants::BRICK_SIDE;
use crate::field::grid::Grid;
use crate::gpu::upload::region;
use crate::gpu::{Gpu, Image, ImageDesc, Uploads};

/// With more changed bricks than this, one copy into a new image is cheaper than a region for each.
const MAX_REGIONS: usize = 512;

pub struct GridImage<T> {
    pub layers: Vec<Grid<T>>,
    pub image: Arc<Image>,
}

impl<T: Pod + PartialEq> GridImage<T> {
    /// `desc` describes an image of the layers' size. The image of `before` is edited in place if it fits.
    pub fn new(
        gpu: &Arc<Gpu>,
        uploads: &mut Uploads,
        name: &str,
        desc: ImageDesc,
        layers: Vec<Grid<T>>,
        before: Option<&Self>,
    ) -> Result<Self> {
        if let Some(before) =
            before.filter(|before| before.layers.len() == layers.len() && before.image.desc.size == desc.size)
        {
            let pairs = (0..).zip(layers.iter().zip(&before.layers));
            let changed: Vec<_> = pairs
                .flat_map(|(layer, (now, old))| now.changed_since(old).map(move |brick| (layer, brick)))
                .collect();
            if changed.len() <= MAX_REGIONS {
                let (mut bytes, mut regions) = (Vec::new(), Vec::new());
                for (layer, (place, texels)) in changed {
                    let offset = vk::Offset3D { x: place.first[0] as i32, y: place.first[1] as i32, z: 0 };
                    let size = [0, 1].map(|axis| place.end[axis] - place.first[axis]);
                    regions.push(
                        region(bytes.len(), layer, size).image_offset(offset).buffer_row_length(BRICK_SIDE),
                    );
                    bytes.extend_from_slice(bytemuck::cast_slice(texels));
                }
                if !regions.is_empty() {
                    uploads.update(gpu, &before.image, &bytes, regions)?;
                }
                return Ok(Self { image: before.image.clone(), layers });
            }
        }
        let mut texels = layers[0].to_vec();
        layers[1..].iter().for_each(|layer| texels.extend(layer.to_vec()));
        Ok(Self { image: uploads.image(gpu, name, desc, bytemuck::cast_slice(&texels))?, layers })
    }

    pub fn plain(
        gpu: &Arc<Gpu>,
        uploads: &mut Uploads,
        name: &str,
        format: vk::Format,
        grid: Grid<T>,
        before: Option<&Self>,
    ) -> Result<Self> {
        Self::new(gpu, uploads, name, ImageDesc::sampled(format, grid.size()), vec![grid], before)
    }
}
