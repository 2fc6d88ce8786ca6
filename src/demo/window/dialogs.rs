//! What the user can ask for, and the questions and help that come up over the picture.

use std::path::{Path, PathBuf};

use egui::{Align2, Context, Id, Key, Modal};
use egui_file_dialog::{FileDialog, Filter};
use sward::assets::FileKind;

use super::recovery::Draft;

/// What a file is being picked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wanted {
    Scene,
    Plant,
}

impl Wanted {
    /// It opens in `folder`.
    pub fn picker(self, folder: PathBuf) -> FileDialog {
        let (title, filter) = match self {
            Self::Scene => (
                "Open a scene, a heightmap or a mesh",
                Filter::new(|path: &Path| FileKind::of(path).is_some() || is_scene(path)),
            ),
            Self::Plant => {
                ("Load a plant or a texture", Filter::new(|path: &Path| FileKind::of(path).is_some()))
            }
        };
        let mut picker = FileDialog::new()
            .title(title)
            .initial_directory(folder)
            .add_file_filter("What Sward reads", filter)
            .default_file_filter("What Sward reads");
        picker.pick_file();
        picker
    }
}

pub fn is_scene(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    /// Level ground with the default grass.
    New,
    Browse(Wanted),
    /// Chooses the last species, and the brush that adds it.
    SowLast,
    Open(PathBuf),
    /// A plant or a texture for the chosen species.
    Dress(PathBuf),
    /// The chosen one.
    RemoveSpecies,
    /// The scene's files have changed.
    Reload,
    Quit,
    Save,
    Undo,
    Redo,
    Screenshot,
    Capture,
    ToggleTaa,
}

pub enum Question {
    /// The request would lose unsaved work.
    Unsaved(Request),
    /// Why saving would replace something; and what to do after saving.
    Overwrite(String, Option<Request>),
    /// An editor that ended without warning has left work on this scene.
    Recover(Draft),
}

#[derive(Clone, Copy)]
pub enum Answer {
    /// The work: by saving it, or by restoring it.
    Keep,
    Discard,
    Cancel,
}

impl Question {
    pub fn ask(&self, egui: &Context, save_path: &str) -> Option<Answer> {
        let (text, keep, discard) = match self {
            Self::Unsaved(Request::Reload) => (
                "The scene has changed on disk, and you have unsaved work.".into(),
                "Save mine",
                Some("Discard mine"),
            ),
            Self::Unsaved(_) => (format!("Save your work to {save_path}?"), "Save", Some("Discard")),
            Self::Overwrite(reason, _) => (reason.clone(), "Save over it", None),
            Self::Recover(_) => {
                ("Sward ended while this scene had unsaved work.".into(), "Restore it", Some("Discard it"))
            }
        };
        let choices = [
            (Some(keep), if matches!(self, Self::Recover(_)) { Key::R } else { Key::S }, Answer::Keep),
            (discard, Key::D, Answer::Discard),
            (Some("Cancel"), Key::C, Answer::Cancel),
        ];
        let modal = Modal::new(Id::new("question")).show(egui, |ui| {
            ui.label(text);
            ui.horizontal(|ui| {
                let mut chosen = None;
                for (label, key, answer) in choices {
                    let is_typed = ui.input(|input| input.key_pressed(key) && !input.modifiers.any());
                    if label.is_some_and(|label| {
                        ui.button(format!("{label} ({})", key.name())).clicked() || is_typed
                    }) {
                        chosen = Some(answer);
                    }
                }
                chosen
            })
            .inner
        });
        modal.inner
    }
}

const KEYS: [(&str, &str); 20] = [
    ("drag, or arrows", "look; with a brush, the right button"),
    ("W A S D, Q E", "move, down and up; Shift is faster"),
    ("wheel", "speed when flying, distance when orbiting"),
    ("C", "fly or orbit"),
    ("O", "orthographic or in perspective"),
    ("1 to 8, 0", "choose a brush, put it down"),
    ("9", "place a light, a clearing or a road"),
    ("[ and ]", "the brush's radius"),
    ("Ctrl+Z, Ctrl+Y", "undo, redo"),
    ("Ctrl+N, O, S", "new, open, save"),
    ("B, I J K L", "a ball, and steer it"),
    ("X, G", "cut, or set off a blast, at the cursor"),
    ("V", "the next view"),
    ("T", "temporal anti-aliasing"),
    ("F", "freeze the culling camera"),
    ("P", "pause"),
    ("F1, F3", "this help, hide the panels"),
    ("F2, F9", "screenshot, RenderDoc capture"),
    ("drop a file", "open a scene, heightmap or mesh"),
    ("Esc", "quit"),
];

pub fn help(egui: &Context, is_open: &mut bool) {
    egui::Window::new("Keys")
        .open(is_open)
        .collapsible(false)
        .resizable(false)
        .anchor(Align2::CENTER_CENTER, [0.0; 2])
        .show(egui, |ui| {
            egui::Grid::new("keys").show(ui, |ui| {
                for (keys, meaning) in KEYS {
                    ui.strong(keys);
                    ui.label(meaning);
                    ui.end_row();
                }
            });
        });
}
