//! A Sward scene file as an asset.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use bevy::asset::io::Reader;
use bevy::asset::io::file::FileAssetReader;
use bevy::asset::{AssetLoader, LoadContext};
use bevy::prelude::*;
use sward::assets::{FileError, Scene};

use crate::fields::{Planted, clear};
use crate::{GrassQuality, GrassWeather, GrassWind};

/// A scene file in the folder of assets. It reloads when it or a file that it names is saved.
#[derive(Asset, TypePath, Deref)]
pub struct SwardScene {
    #[deref]
    scene: Scene,
    /// Itself and those files, and when each was last changed.
    stamps: Vec<(PathBuf, Option<SystemTime>)>,
}

/// The fields and the clearings of a scene, in its entity's space. Its wind, weather and quality replace the resources'. Lights and
/// ground are the game's: see [`ground_mesh`](crate::ground_mesh).
#[derive(Component, Clone)]
#[require(Transform, Visibility)]
pub struct GrassScene(pub Handle<SwardScene>);

/// A scene names files that are read as they are needed, such as tiles, so it takes their real folder.
#[derive(TypePath)]
struct Loader(PathBuf);

fn stamp(path: &std::path::Path) -> Option<SystemTime> {
    path.metadata().ok()?.modified().ok()
}

impl AssetLoader for Loader {
    type Asset = SwardScene;
    type Settings = ();
    type Error = FileError;

    async fn load(
        &self,
        _: &mut dyn Reader,
        (): &(),
        context: &mut LoadContext<'_>,
    ) -> Result<SwardScene, FileError> {
        let path = self.0.join(context.path().path());
        let own = (path.clone(), stamp(&path));
        let scene = Scene::load(&path, &[])?;
        scene.notes.iter().for_each(|note| info!("{note}"));
        let stamps = scene.files.iter().map(|file| (file.clone(), stamp(file))).chain([own]).collect();
        Ok(SwardScene { scene, stamps })
    }

    fn extensions(&self) -> &[&str] {
        &["sward.toml"]
    }
}

pub fn register(app: &mut App) {
    let folder = app
        .get_added_plugins::<AssetPlugin>()
        .first()
        .map_or("assets".into(), |plugin| plugin.file_path.clone());
    app.init_asset::<SwardScene>()
        .register_asset_loader(Loader(FileAssetReader::get_base_path().join(folder)));
}

/// Bevy's watcher is optional, and misses a file that is saved by renaming another, as the editor does.
pub fn reload(
    server: Res<AssetServer>,
    mut scenes: ResMut<Assets<SwardScene>>,
    time: Res<Time<Real>>,
    mut due: Local<Duration>,
) {
    if time.elapsed() < *due {
        return;
    }
    *due = time.elapsed() + Duration::from_millis(500);
    for id in Vec::from_iter(scenes.ids()) {
        let stamps = scenes.get_mut_untracked(id).into_iter().flat_map(|scene| &mut scene.stamps);
        let changed = stamps
            .map(|(path, known)| std::mem::replace(known, stamp(path)) != *known)
            .filter(|&differs| differs)
            .count();
        if let Some(path) = server.get_path(id).filter(|_| changed > 0) {
            server.reload(path);
        }
    }
}

pub fn plant(
    mut commands: Commands,
    (scenes, mut events): (Res<Assets<SwardScene>>, MessageReader<AssetEvent<SwardScene>>),
    (all, mut removed): (Query<(Entity, Ref<GrassScene>)>, RemovedComponents<GrassScene>),
) {
    removed.read().for_each(|entity| clear(&mut commands, entity));
    let events = Vec::from_iter(events.read());
    for (entity, own) in &all {
        let is_new = own.is_changed()
            || events.iter().any(|event| event.is_added(&own.0) || event.is_modified(&own.0));
        if let Some(scene) = scenes.get(&own.0).filter(|_| is_new) {
            commands
                .entity(entity)
                .try_insert(Planted { fields: scene.fields.clone(), clearings: scene.clearings.clone() });
            commands.insert_resource(GrassWind(scene.wind.clone()));
            commands.insert_resource(GrassWeather(scene.weather.clone()));
            commands.insert_resource(GrassQuality(scene.quality.clone()));
        }
    }
}
