//! What a save writes for a field: its settings, and for each asset either where it came from or a new file.

use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};
use toml::{Table, Value};

use super::field::PlainKeys;
use super::keys::MESH_SOURCE_KEYS;
use super::origin::{Asset, Basis, Origin};
use super::save::Refusal;
use super::saved_files::{SavedFiles, fingerprint};
use super::settings_sync::{entry_at, put_settings, put_settings_over, shortest};
use super::sources::{FULL_STATURE, Sources, product};
use super::species::preset_of;
use super::{Scene, SceneField};
use crate::assets::paint::{self, Stored};
use crate::assets::{mesh_paint, meshes, points};
use crate::field::grid::Grid;
use crate::{Map, Mesh, MeshSurface, Species, Surface, Terrain, Texture};

type Result<T> = std::result::Result<T, Refusal>;

pub struct Saving<'a> {
    scene: &'a Scene,
    insists: bool,
    pub files: SavedFiles,
    /// The origins in use that a save has made.
    pub made: Vec<Origin>,
    /// That of the field that is being written, if it has one.
    terrain: Option<&'a Terrain>,
}

fn png(size: [u32; 2], bytes: &[u8], color: ExtendedColorType) -> Result<Vec<u8>> {
    let mut encoded = Vec::new();
    PngEncoder::new(&mut encoded).write_image(bytes, size[0], size[1], color)?;
    Ok(encoded)
}

impl<'a> Saving<'a> {
    pub fn new(scene: &'a Scene, files: SavedFiles, insists: bool) -> Self {
        Self { scene, insists, files, made: Vec::new(), terrain: None }
    }

    pub fn field(&mut self, mut table: Table, placed: &'a SceneField) -> Result<Table> {
        self.terrain = placed.field.surface.terrain();
        put_settings(&mut table, &PlainKeys::from(placed));
        let [terrain_section, mesh_section, _] = ["terrain", "mesh", "points"]
            .map(|key| table.remove(key).and_then(|value| value.as_table().cloned()).unwrap_or_default());
        match &placed.field.surface {
            Surface::Terrain(terrain) => {
                table.insert("terrain".into(), self.terrain(terrain_section, terrain, placed)?.into());
            }
            Surface::Mesh(mesh) => drop(table.insert("mesh".into(), self.mesh(mesh_section, mesh)?.into())),
            Surface::Points(points) => self.put(&mut table, "points", Some(Asset::Points(points.clone())))?,
        }
        let species = placed.field.species.iter().enumerate();
        let entries = species.map(|(index, species)| {
            self.species(entry_at(&table, "species", index), species).map(Value::Table)
        });
        table.insert("species".into(), entries.collect::<Result<Vec<_>>>()?.into());
        Ok(table)
    }

    fn terrain(&mut self, mut section: Table, terrain: &Terrain, placed: &SceneField) -> Result<Table> {
        // Left out, these two would follow the heights and not the defaults.
        for (key, pair, follows) in [
            ("size", terrain.size, terrain.heightmap.is_some()),
            ("height_range", terrain.height_range, terrain.heightmap.is_some() || terrain.tiles.is_some()),
        ] {
            if follows {
                section.entry(key).or_insert(shortest(pair.to_vec().into()));
            }
        }
        put_settings(&mut section, terrain);
        section.remove("tiles");
        if let Some(tiling) = &terrain.tiles {
            let known =
                placed.tiles.clone().map(|source| self.known("tiles", &Asset::Tiles(source))).transpose()?;
            let tiles =
                known.flatten().and_then(|origin| origin.value_from(&self.files.folder)?.as_table().cloned());
            let mut tiles = tiles.ok_or("it has tiles that came from no file, and Sward writes none")?;
            let read = placed.tiles.as_ref().map(|source| source.tiling()).unwrap_or(tiling);
            tiles.extend((tiling.size != read.size).then(|| ("size".into(), shortest(tiling.size.into()))));
            tiles.extend(
                (tiling.capacity != read.capacity).then(|| ("capacity".into(), tiling.capacity.into())),
            );
            section.remove("size");
            section.insert("tiles".into(), tiles.into());
        }
        match &terrain.heightmap {
            Some(heights) if self.gaps_would_cut(heights, terrain)? => {
                section.insert("heightmap".into(), self.write("heightmap", Asset::Map(heights.clone()))?);
            }
            heights => self.put_map(&mut section, "heightmap", heights)?,
        }
        self.put_map(&mut section, "density_map", &terrain.density_map)?;
        self.put_map(&mut section, "stature_map", &terrain.stature_map)?;
        self.put_texture(&mut section, "color_map", &terrain.color_map)?;
        Ok(section)
    }

    /// Whether the heightmap's own file has gaps where the density map has since been given grass.
    fn gaps_would_cut(&mut self, heights: &Map, terrain: &Terrain) -> Result<bool> {
        let origin = self.known("heightmap", &Asset::Map(heights.clone()))?;
        let Some(valid) = origin.and_then(|origin| origin.basis.valid.clone()) else { return Ok(false) };
        let unpainted =
            |map: Map| map.0.paint.as_ref().map_or(Some(map.0.clone()), |paint| paint.base.clone());
        let Some(density) = terrain.density_map.clone().and_then(unpainted).map(Map) else { return Ok(true) };
        let origin = self.known("density_map", &Asset::Map(density.clone()))?;
        Ok(origin.is_none_or(|origin| origin.basis.gaps.is_none())
            && product(Some(density.clone()), Some(valid))
                .is_some_and(|cut| cut.to_vec() != density.to_vec()))
    }

    fn mesh(&mut self, mut section: Table, mesh: &MeshSurface) -> Result<Table> {
        section.retain(|key, _| !["vertex_mask", "paint"].contains(&key) && !MESH_SOURCE_KEYS.contains(&key));
        section.extend(source_table(self.value_of("mesh", Asset::Meshes(vec![mesh.mesh.clone()]))?));
        put_settings(&mut section, mesh);
        self.put_map(&mut section, "density_map", &mesh.density_map)?;
        self.put_texture(&mut section, "color_map", &mesh.color_map)?;
        if let Some(paint) = &mesh.paint {
            section
                .insert("paint".into(), self.files.keep("mesh", &mesh_paint::encode(paint), "paint")?.into());
        }
        Ok(section)
    }

    fn species(&mut self, mut entry: Table, species: &Species) -> Result<Table> {
        let meshes = (!species.meshes.is_empty()).then(|| Asset::Meshes(species.meshes.clone()));
        if meshes.is_some() {
            entry.entry("kind").or_insert("mesh".into());
        }
        let preset = preset_of(&entry).unwrap_or_default();
        put_settings_over(&mut entry, species, &preset);
        if species.proportions().is_some() && preset.width == species.width {
            entry.remove("width");
        }
        self.put_map(&mut entry, "weight_map", &species.weight_map)?;

        // A plant's file gives its texture too, unless the scene names another.
        let plant = meshes.as_ref().map(|meshes| self.known("meshes", meshes)).transpose()?.flatten();
        let plant = plant.filter(|plant| self.gives(plant, &species.meshes, &species.texture));
        let plant = plant.filter(|plant| {
            plant.basis.normal_map.is_none()
                || species.normal_map.is_some()
                || plant.basis.texture != species.texture
        });
        let is_brought = plant.is_some_and(|plant| plant.basis.texture == species.texture);
        self.put_texture(&mut entry, "texture", if is_brought { &None } else { &species.texture })?;
        let has_normals =
            is_brought && plant.is_some_and(|plant| plant.basis.normal_map == species.normal_map);
        self.put_texture(&mut entry, "normal_map", if has_normals { &None } else { &species.normal_map })?;
        match meshes {
            Some(meshes) if plant.is_none() => {
                drop(entry.insert("meshes".into(), self.write("meshes", meshes)?))
            }
            meshes => self.put(&mut entry, "meshes", meshes)?,
        }
        Ok(entry)
    }

    /// Whether a plant's source would give these again. Its materials are read only if the scene names no texture.
    fn gives(&self, plant: &Origin, meshes: &[Mesh], texture: &Option<Texture>) -> bool {
        let (document, has_materials) =
            (&self.scene.document, plant.basis.texture == *texture || texture.is_none());
        if has_materials == plant.basis.has_materials {
            return !has_materials || plant.basis.texture == *texture;
        }
        let value = plant.value_from(&document.absolute_folder());
        let again =
            value.and_then(|value| Sources::new(document).plant("meshes", &value, has_materials).ok());
        again.is_some_and(|again| {
            again.texture.is_none() && meshes::saved::encode(&again.meshes) == meshes::saved::encode(meshes)
        })
    }

    fn put_map(&mut self, table: &mut Table, key: &str, map: &Option<Map>) -> Result<()> {
        self.put_painted(table, key, map.as_ref().map(|map| &map.0), |grid| Asset::Map(Map(grid)))
    }

    pub fn put_texture(&mut self, table: &mut Table, key: &str, texture: &Option<Texture>) -> Result<()> {
        self.put_painted(table, key, texture.as_ref().map(|texture| &texture.0), |grid| {
            Asset::Texture(Texture(grid))
        })
    }

    /// A painted map is saved as what is under its paint, and that paint.
    fn put_painted<T: Stored>(
        &mut self,
        table: &mut Table,
        key: &str,
        grid: Option<&Grid<T>>,
        asset: fn(Grid<T>) -> Asset,
    ) -> Result<()> {
        let is_paintable = self.terrain.is_some()
            && ["density_map", "stature_map", "color_map", "weight_map"].contains(&key);
        let paint = grid.and_then(|grid| grid.paint.as_ref()).filter(|_| is_paintable);
        let Some(paint) = paint else { return self.put(table, key, grid.cloned().map(asset)) };
        self.put(table, key, paint.base.clone().map(asset))?;
        if !paint.layers.is_empty() {
            let mut source = source_table(table.remove(key));
            source.insert(
                "paint".into(),
                self.files.keep(key, &paint::encode::<T>(&paint.layers)?, "paint")?.into(),
            );
            table.insert(key.into(), source.into());
        }
        Ok(())
    }

    fn put(&mut self, table: &mut Table, key: &str, asset: Option<Asset>) -> Result<()> {
        match asset.map(|asset| self.value_of(key, asset)).transpose()?.flatten() {
            Some(value) => table.insert(key.into(), value),
            None => table.remove(key),
        };
        Ok(())
    }

    /// Where an asset came from, if that would give it again.
    fn known(&mut self, key: &str, asset: &Asset) -> Result<Option<&'a Origin>> {
        let (scene, plain) = (self.scene, Terrain::default());
        let (own, first) =
            (self.terrain.unwrap_or(&plain), scene.fields[0].field.surface.terrain().unwrap_or(&plain));
        let origins = (scene.origins.iter().map(|origin| (origin, false)))
            .chain(scene.made.iter().map(|origin| (origin, true)));
        let mut changed = None;
        for (origin, is_made) in origins.filter(|(origin, _)| origin.role == key && origin.asset == *asset) {
            // The copy that an earlier save made has settled any conflict.
            changed = changed.filter(|_| !is_made);
            if origin.basis.holds(own, first) && !origin.is_left_behind(&self.files.folder) {
                let files = Vec::from_iter(origin.changed_files());
                if files.is_empty() {
                    self.made.extend(is_made.then(|| origin.clone()));
                    return Ok(Some(origin));
                }
                // A file that has gone has nothing left to lose.
                changed = files.into_iter().find_map(|(file, is_there)| is_there.then_some(file));
            }
        }
        match changed.filter(|_| !self.insists) {
            Some(file) => Err(Refusal::Conflict(format!("{} has changed since it was read", file.display()))),
            None => Ok(None),
        }
    }

    /// What a key should say for an asset: where it came from, or else a new file.
    fn value_of(&mut self, key: &str, asset: Asset) -> Result<Option<Value>> {
        let Some(origin) = self.known(key, &asset)? else { return self.write(key, asset).map(Some) };
        let mut value = origin.value_from(&self.files.folder);
        // A map stretches with its terrain, and its recipe would not.
        if let (Some(size), Some(Value::Table(recipe))) = (origin.basis.size, &mut value) {
            let is_stretched = size != self.terrain.map_or(Terrain::default().size, |terrain| terrain.size);
            recipe.remove("for_size");
            recipe.extend(is_stretched.then(|| ("for_size".into(), shortest(size.to_vec().into()))));
        }
        Ok(value)
    }

    fn write(&mut self, key: &str, asset: Asset) -> Result<Value> {
        let full = if key == "stature_map" { FULL_STATURE } else { 1.0 };
        let mut options = Table::new();
        let (bytes, ending) = match &asset {
            // No PNG holds these, such as heights in metres.
            Asset::Map(map) if map.to_vec().iter().any(|value| !(0.0..=full).contains(value)) => {
                options = toml::toml! { sample = "f32" byte_order = "little" no_data = nan };
                options.insert("size".into(), map.size().to_vec().into());
                (map.to_vec().iter().flat_map(|value| (value / full).to_le_bytes()).collect(), "r32")
            }
            Asset::Map(map) => {
                let samples: Vec<u16> =
                    map.to_vec().iter().map(|value| (value / full * 65535.0).round() as u16).collect();
                // So faint a map would be read as one of 0 and 1.
                options.extend((samples.iter().max() == Some(&1)).then(|| ("mask".into(), false.into())));
                (png(map.size(), bytemuck::cast_slice(&samples), ExtendedColorType::L16)?, "png")
            }
            Asset::Texture(texture) => {
                (png(texture.size(), texture.to_vec().as_flattened(), ExtendedColorType::Rgba8)?, "png")
            }
            Asset::Points(list) => (points::encode(list), "points"),
            Asset::Meshes(list) => (meshes::saved::encode(list), "meshes"),
            Asset::Tiles(_) => return Err("Sward writes no tiles".into()),
        };

        let (name, folder) = (self.files.keep(key, &bytes, ending)?, self.files.folder.clone());
        options.insert("path".into(), name.clone().into());
        let files = vec![(folder.join(&name), Some(fingerprint(&bytes)))];
        let value: Value = if options.len() == 1 { name.into() } else { options.into() };
        self.made.push(Origin {
            role: key.into(),
            asset,
            value: Some(value.clone()),
            folder,
            is_written: false,
            files,
            basis: Basis::default(),
        });
        Ok(value)
    }
}

/// A source is a path, or a table.
fn source_table(source: Option<Value>) -> Table {
    match source {
        Some(Value::Table(source)) => source,
        path => Table::from_iter(path.map(|path| ("path".to_owned(), path))),
    }
}
