//! The panel of a field's species.

use egui::{
    Atom, Button, CollapsingHeader, ComboBox, DragValue, Image, ScrollArea, Slider, TextEdit, Ui, Vec2,
};
use sward::{Field, Kind, Shape, Species, Tint};

use super::dialogs::{Request, Wanted};
use super::planting;
use super::thumbnails::Thumbnails;
use super::tuning::{color, pair, slider};

fn choice<T: Copy + PartialEq + std::fmt::Debug>(ui: &mut Ui, name: &str, value: &mut T, all: &[T]) {
    let word = |of: T| format!("{of:?}").to_lowercase();
    ComboBox::from_label(name).selected_text(word(*value)).show_ui(ui, |ui| {
        all.iter().for_each(|&other| drop(ui.selectable_value(value, other, word(other))));
    });
}

fn shares<const N: usize>(ui: &mut Ui, all: [(&str, &mut f32); N]) {
    for (name, share) in all {
        slider(ui, name, share, 0.0..=1.0);
    }
}

/// Chooses, adds and removes species.
pub fn list(
    ui: &mut Ui,
    field: &mut Field,
    chosen: &mut usize,
    thumbnails: &mut Thumbnails,
    requests: &mut Vec<Request>,
) {
    const ROW: f32 = 26.0;
    *chosen = (*chosen).min(field.species.len() - 1);
    let rows = ScrollArea::vertical().id_salt("species").max_height(4.6 * ROW).auto_shrink([false, true]);
    rows.show_rows(ui, ROW, field.species.len(), |ui, shown| {
        for (index, species) in shown.clone().zip(&field.species[shown]) {
            let name = if species.name.is_empty() {
                format!("{:?} {index}", species.kind).to_lowercase()
            } else {
                species.name.clone()
            };
            let picture = Image::new((thumbnails.of(ui.ctx(), index, species), Vec2::splat(ROW - 2.0)));
            let row = Button::selectable(index == *chosen, (picture, name, Atom::grow()))
                .min_size([ui.available_width(), ROW].into());
            *chosen = if ui.add(row).clicked() { index } else { *chosen };
        }
    });
    ui.horizontal(|ui| {
        ui.add_enabled_ui(field.species.len() < Field::MAX_SPECIES, |ui| {
            if let Some(species) = preset_menu(ui, "Add") {
                planting::add(field, species);
                requests.push(Request::SowLast);
            }
        });
        let all = &mut field.species;
        if let Some(mut species) = preset_menu(ui, "Replace") {
            species.weight_map = all[*chosen].weight_map.take();
            all[*chosen] = species;
        }
        requests.extend(ui.button("Load…").clicked().then_some(Request::Browse(Wanted::Plant)));
        let remove = ui.add_enabled(all.len() > 1, Button::new("Remove")).clicked();
        requests.extend(remove.then_some(Request::RemoveSpecies));
    });
}

fn preset_menu(ui: &mut Ui, title: &str) -> Option<Species> {
    let menu = ui.menu_button(title, |ui| {
        Vec::from_iter(Species::PRESETS.iter().filter(|name| ui.button(**name).clicked()))
    });
    let name = **menu.inner?.first()?;
    let mut species = Species::preset(name).ok()?;
    species.name = name.into();
    Some(species)
}

/// Every setting, with those of other kinds left out.
pub fn settings(ui: &mut Ui, species: &mut Species) {
    ui.horizontal(|ui| {
        // No letter takes more than four bytes.
        let room = species.name.chars().count() + 63usize.saturating_sub(species.name.len()) / 4;
        ui.add(
            TextEdit::singleline(&mut species.name).hint_text("name").char_limit(room).desired_width(150.0),
        );
        if ui.add_enabled(species.texture.is_some(), Button::new("No texture")).clicked() {
            (species.texture, species.normal_map, species.atlas) = (None, None, [1, 1]);
        }
    });
    let kinds = [Kind::Blade, Kind::Billboard, Kind::Shell, Kind::Plume, Kind::Mesh];
    choice(ui, "kind", &mut species.kind, &kinds[..kinds.len() - usize::from(species.meshes.is_empty())]);
    species.shelves_meshes = species.kind == Kind::Blade && !species.meshes.is_empty();
    slider(
        ui,
        "density",
        &mut species.density,
        0.1..=if species.kind == Kind::Shell { 20_000.0 } else { 3000.0 },
    );
    pair(ui, "height, m", &mut species.height, 0.01..=3.0);
    pair(ui, "width, m", &mut species.width, 0.001..=1.0);
    of_its_kind(ui, species);
    CollapsingHeader::new("Place").show(ui, |ui| {
        pair(ui, "slope, degrees", &mut species.slope, 0.0..=90.0);
        pair(ui, "altitude, m", &mut species.altitude, -1000.0..=4000.0);
    });
    slider(ui, "hide distance", &mut species.hide_distance, 1.0..=1000.0);
    CollapsingHeader::new("Shape").show(ui, |ui| shape(ui, species));
    CollapsingHeader::new("Colour").show(ui, |ui| colors(ui, species));
    CollapsingHeader::new("Clumps and age").show(ui, |ui| clumps(ui, species));
    CollapsingHeader::new("Motion").show(ui, |ui| {
        ui.checkbox(&mut species.rigid, "rigid");
        pair(ui, "stiffness", &mut species.stiffness, 0.1..=5.0);
        slider(ui, "recovery, s", &mut species.recovery, 0.1..=60.0);
        slider(ui, "damping", &mut species.damping, 0.02..=1.0);
        slider(ui, "glow", &mut species.glow, 0.0..=10.0);
    });
}

fn of_its_kind(ui: &mut Ui, species: &mut Species) {
    match species.kind {
        Kind::Shell => {
            ui.add(Slider::new(&mut species.shell.layers, 1..=64).text("layers"));
            slider(ui, "thickness", &mut species.shell.thickness, 0.1..=2.0);
            slider(ui, "texture, m", &mut species.shell.texture_size, 0.1..=100.0);
        }
        Kind::Billboard => {
            choice(ui, "shape", &mut species.billboard.shape, &[Shape::Strip, Shape::Circle, Shape::Trefoil]);
            slider(ui, "lift, m", &mut species.billboard.lift, 0.0..=3.0);
            pair(ui, "size", &mut species.billboard.size, 0.1..=4.0);
            shares(
                ui,
                [("ambient", &mut species.billboard.ambient), ("diffuse", &mut species.billboard.diffuse)],
            );
        }
        Kind::Plume => {
            slider(ui, "head length", &mut species.plume.length, 0.02..=0.9);
            slider(ui, "head width, m", &mut species.plume.width, 0.01..=0.4);
            color(ui, "head", &mut species.plume.color);
        }
        _ => {}
    }
    if !matches!(species.kind, Kind::Blade | Kind::Shell) {
        choice(ui, "tint", &mut species.tint, &[Tint::Auto, Tint::Species, Tint::Painted]);
        ui.horizontal(|ui| {
            species.atlas.iter_mut().for_each(|cells| drop(ui.add(DragValue::new(cells).range(1..=64))));
            ui.label("atlas");
        });
    }
}

fn shape(ui: &mut Ui, species: &mut Species) {
    pair(ui, "facing, degrees", &mut species.facing, -360.0..=360.0);
    pair(ui, "tilt, degrees", &mut species.tilt, 0.0..=80.0);
    pair(ui, "bend, degrees", &mut species.bend, 0.0..=80.0);
    pair(ui, "curvature", &mut species.curvature, 0.0..=1.0);
    shares(ui, [("taper", &mut species.taper), ("slope lean", &mut species.slope_lean)]);
    slider(ui, "sink", &mut species.sink, 0.0..=0.9);
}

fn colors(ui: &mut Ui, species: &mut Species) {
    color(ui, "tip", &mut species.tip_color);
    color(ui, "middle", &mut species.middle_color);
    color(ui, "root", &mut species.root_color);
    color(ui, "dry", &mut species.dry_color);
    shares(
        ui,
        [
            ("dryness", &mut species.dryness),
            ("autumn", &mut species.autumn),
            ("variation", &mut species.color_variation),
            ("translucency", &mut species.translucency),
            ("gloss", &mut species.gloss),
        ],
    );
}

fn clumps(ui: &mut Ui, species: &mut Species) {
    slider(ui, "size, m", &mut species.clump_size, 0.1..=5.0);
    shares(
        ui,
        [
            ("pull", &mut species.clump_pull),
            ("height", &mut species.clump_height),
            ("facing", &mut species.clump_facing),
            ("colour", &mut species.clump_color),
            ("age: height", &mut species.age_height),
            ("age: colour", &mut species.age_color),
        ],
    );
}
