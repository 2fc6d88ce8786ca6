//! Saving a scene.
//!
//! Paint, and edited maps and points, go to new files that are named by their contents. The scene is read back from
//! those, and its file is then replaced by one rename. Until that rename the last save is whole, and no file that exists
//! is written to.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::Serialize;
use toml::Value;

use super::document::{Document, comment_of};
use super::lists::lineage;
use super::origin::real;
use super::save_field::Saving;
use super::saved_files::{SavedFiles, fingerprint, fingerprint_of, replace};
use super::settings_sync::{
    distance, entry_at, put_settings, put_settings_over, put_table, table_at, table_of,
};
use super::toml_sync::{split_heading, synced};
use super::{Scene, SceneField};
use crate::assets::{FileError, decode_text, extension};
use crate::{Preset, Species};

/// The fingerprint of each scene file when a scene, or a clone of it, last read or wrote it.
#[derive(Clone, Debug, Default)]
pub struct Seen(Arc<Mutex<BTreeMap<PathBuf, Option<u64>>>>);

impl Seen {
    fn files(&self) -> MutexGuard<'_, BTreeMap<PathBuf, Option<u64>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn note(&self, path: &Path, fingerprint: Option<u64>) {
        self.files().insert(target_of(path), fingerprint);
    }
}

/// Through any link, so that the link stays one.
fn target_of(path: &Path) -> PathBuf {
    real(&std::path::absolute(path).unwrap_or(path.into()))
}

/// With `.toml` in its name, a backup keeps the files that it names from being tidied away.
const BACKUP: &str = "toml.bak";

/// Whether the new text lacks a comment, a letter of one or a recipe, which only their author could write again.
fn is_any_dropped(old: &[u8], new: &str) -> bool {
    let (text, recipes) = (decode_text(old), |text: &str| text.to_lowercase().matches("generate").count());
    (text.contains(char::REPLACEMENT_CHARACTER) && str::from_utf8(old).is_err())
        || recipes(new) < recipes(&text)
        || text.split(['\n', '\r']).any(|line| !new.contains(comment_of(line).trim_end()))
}

pub enum Refusal {
    /// It would lose something, and is carried out only if the user insists.
    Conflict(String),
    Fault(String),
}

impl<T: ToString> From<T> for Refusal {
    fn from(problem: T) -> Self {
        Self::Fault(problem.to_string())
    }
}

fn species_distance(old: &Species, new: &Species) -> usize {
    let assets = [old.weight_map != new.weight_map, old.texture != new.texture, old.meshes != new.meshes];
    distance(&table_of(old), &table_of(new), &Default::default())
        + assets.into_iter().map(usize::from).sum::<usize>()
}

fn field_distance(old: &SceneField, new: &SceneField) -> usize {
    let [before, now] = [old, new].map(|placed| &placed.field);
    let differences = [
        (std::mem::discriminant(&before.surface) != std::mem::discriminant(&now.surface), 100),
        (before.surface != now.surface, 4),
        (before.species != now.species, 2),
        (old.world_from_field() != new.world_from_field(), 2),
        (before.seed != now.seed, 1),
    ];
    differences.into_iter().filter_map(|(differs, weight)| differs.then_some(weight)).sum()
}

impl Scene {
    /// Changes one of the host's sections, for the next [`save`](Self::save).
    pub fn set_section<T: Serialize + Default>(&mut self, name: &str, section: &T) {
        self.document.put_section(name, section);
    }

    /// Writes the scene as TOML, keeping the comments and layout that it was read with. If this succeeds, the file opens
    /// as what is in memory. If it fails or the process dies, the last save is whole.
    ///
    /// Paint, and whatever else no file or recipe has, goes into a folder beside it, named as the file with `-files`
    /// added. No other file is written to or removed: see [`unused_files`](super::unused_files).
    ///
    /// It fails with [`FileError::is_conflict`] if the file is read-only, or if it or a file that it names has changed since
    /// this scene read or wrote it.
    pub fn save(&mut self, path: &Path) -> Result<(), FileError> {
        self.save_to(path, false)
    }

    /// Saves in spite of any conflict. Text that this replaces is kept in the scene's folder of files. An imported file
    /// that has changed stays as it is, and the scene names a copy of what is in memory.
    pub fn save_anyway(&mut self, path: &Path) -> Result<(), FileError> {
        self.save_to(path, true)
    }

    fn save_to(&mut self, path: &Path, insists: bool) -> Result<(), FileError> {
        let file = if path.is_symlink() { &target_of(path) } else { path };
        let mut saving = Saving::new(self, SavedFiles::of(file), insists);
        let written = self.write(&mut saving, file, insists);
        let Saving { files, made, .. } = saving;
        let reopened = written.map_err(|refusal| {
            files.take_back(path);
            let (Refusal::Conflict(problem) | Refusal::Fault(problem)) = &refusal;
            let error = FileError::new(path, format!("was not saved: {problem}"));
            FileError { is_conflict: matches!(refusal, Refusal::Conflict(_)), ..error }
        })?;
        // What was imported stays known, since an undo may bring it back.
        (self.document, self.files, self.made, self.described) =
            (reopened.document, reopened.files, made, self.fields.clone());
        Ok(())
    }

    /// The document with an entry for each field and species: its own, if it had one.
    fn rearranged(&self, text: &str) -> Document {
        let (mut document, old) = (self.document.clone(), &self.described);
        document.text = text.into();
        let fields = lineage(old.len(), self.fields.len(), |before, now| {
            field_distance(&old[before], &self.fields[now])
        });
        document.rearrange_fields(&fields);
        for (index, (placed, before)) in self.fields.iter().zip(fields).enumerate() {
            let (old, new) =
                (before.map_or(&[][..], |before| &old[before].field.species), &placed.field.species);
            let species =
                lineage(old.len(), new.len(), |before, now| species_distance(&old[before], &new[now]));
            document.rearrange(index, "species", &species);
        }
        document
    }

    fn text<'a>(&'a self, saving: &mut Saving<'a>) -> Result<String, Refusal> {
        let checks = self.fields.iter().try_for_each(SceneField::check);
        checks
            .and(self.wind.check())
            .and(self.lighting.check())
            .and(self.weather.check())
            .and(self.quality.check())
            .and(self.check_lists())?;
        let (first, more) = self.fields.split_first().ok_or("a scene needs a field")?;

        let (heading, text) = split_heading(&self.document.text);
        let mut document = self.rearranged(text);
        document.put_list("light", &self.lights);
        document.put_list("clearing", &self.clearings);
        let Document { mut table, text, .. } = document;
        let [mut wind, mut lighting, mut weather, mut quality] =
            ["wind", "lighting", "weather", "quality"].map(|key| table_at(&table, key));
        put_settings(&mut wind, &self.wind);
        saving.put_texture(&mut wind, "map", &self.wind.map)?;
        put_settings(&mut lighting, &self.lighting);
        put_settings(&mut weather, &self.weather);
        let preset: Option<Preset> = quality.get("preset").and_then(|name| name.clone().try_into().ok());
        put_settings_over(&mut quality, &self.quality, &preset.unwrap_or_default().into());
        [("wind", wind), ("lighting", lighting), ("weather", weather), ("quality", quality)]
            .into_iter()
            .for_each(|(key, section)| put_table(&mut table, key, section));
        let more = more
            .iter()
            .enumerate()
            .map(|(index, placed)| saving.field(entry_at(&table, "field", index), placed).map(Value::Table));
        let more = more.collect::<Result<Vec<_>, _>>()?;
        table.retain(|key, value| key != "field" || value.as_array().is_some_and(Vec::is_empty));
        table.extend((!more.is_empty()).then(|| ("field".to_owned(), more.into())));
        table.insert("version".into(), i64::from(Self::VERSION).into());
        let text = synced(&text, &saving.field(table, first)?)?;
        Ok(heading.to_owned() + if heading.is_empty() { &text } else { text.trim_start_matches('\n') })
    }

    /// Returns the scene as it opens from there.
    fn write<'a>(&'a self, saving: &mut Saving<'a>, path: &Path, insists: bool) -> Result<Self, Refusal> {
        if extension(path) != "toml" {
            return Err("a scene's name must end in .toml".into());
        }
        let target = target_of(path);
        // Before the slow work, and again just before the rename.
        let has_other_text = || {
            let (now, seen) = (fingerprint_of(&target), self.seen.files().get(&target).copied());
            let conflict = match fs::metadata(&target) {
                Ok(file) if file.permissions().readonly() => Some("it is read-only"),
                Ok(_) if seen.is_some_and(|seen| seen != now) => Some("it has changed since it was read"),
                _ => None,
            };
            let conflict = conflict.filter(|_| !insists);
            conflict.map_or(Ok(target.exists() && seen != Some(now)), |conflict| {
                Err(Refusal::Conflict(conflict.into()))
            })
        };
        has_other_text()?;
        let text = self.text(saving)?;
        let reopened = Self::read(path, &text, &[]).map_err(|error| format!("it would not open: {error}"))?;
        let is_unread = has_other_text()?;
        if target.exists() {
            let old = crate::assets::read(&target, super::MAX_BYTES)?;
            if is_unread || is_any_dropped(&old, &text) {
                saving.files.keep("replaced", &old, BACKUP)?;
            }
        }
        replace(&target, text.as_bytes())?;
        self.seen.note(path, Some(fingerprint(text.as_bytes())));
        Ok(reopened)
    }
}
