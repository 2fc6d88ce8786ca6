//! The panels at the window's sides, and the line of news at its foot.

use std::time::Instant;

use egui::{Align2, Button, CollapsingHeader, Color32, ComboBox, Context, Ui, Window};
use sward::{Surface, Tool};

use super::dialogs::{Request, Wanted, help};
use super::painter::{Painter, TOOLS, add_points_over};
use super::session::Session;
use super::statistics::Statistics;
use super::thumbnails::Thumbnails;
use super::{places, species, tuning};
use crate::demo::engine::Engine;
use crate::demo::scene::BUILT_IN;

#[derive(Default)]
pub struct Panels {
    pub are_hidden: bool,
    pub shows_help: bool,
    pub statistics: Statistics,
    thumbnails: Thumbnails,
    /// An error stays until the next news; anything else goes after a while.
    news: Option<(String, Option<Instant>)>,
}

impl Panels {
    pub fn tell(&mut self, outcome: anyhow::Result<String>) {
        let news =
            outcome.map_or_else(|error| (format!("{error:#}"), None), |text| (text, Some(Instant::now())));
        if self.news.as_ref() != Some(&news) {
            crate::demo::console::say(&news.0);
        }
        self.news = Some(news);
    }

    pub fn has_error(&self) -> bool {
        matches!(self.news, Some((_, None)))
    }

    pub fn show(
        &mut self,
        egui: &Context,
        engine: &mut Engine,
        session: &mut Session,
        painter: &mut Painter,
        requests: &mut Vec<Request>,
    ) {
        help(egui, &mut self.shows_help);
        self.show_news(egui);
        if self.are_hidden {
            return;
        }
        let height = (egui.content_rect().height() - 70.0).max(20.0);
        let panel = |title, anchor, x: f32| {
            Window::new(title).anchor(anchor, [x, 6.0]).resizable(false).default_width(250.0)
        };
        panel("Scene", Align2::LEFT_TOP, 6.0).show(egui, |ui| {
            ui.set_width(250.0);
            egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
                file(ui, engine, session, requests);
                settings(ui, engine, painter, &mut self.thumbnails, requests);
                self.shows_help |= ui.button("Keys (F1)").clicked();
            });
        });
        panel("Culling and cost", Align2::RIGHT_TOP, -6.0).default_width(215.0).show(egui, |ui| {
            egui::ScrollArea::vertical()
                .max_height(height)
                .min_scrolled_height(height)
                .show(ui, |ui| self.statistics.show(ui, engine, requests));
        });
    }

    fn show_news(&mut self, egui: &Context) {
        self.news.take_if(|(_, since)| since.is_some_and(|since| since.elapsed().as_secs() >= 5));
        let Some((text, since)) = self.news.clone() else { return };
        Window::new("news")
            .title_bar(false)
            .resizable(false)
            .anchor(Align2::CENTER_BOTTOM, [0.0, -8.0])
            .default_width(440.0)
            .show(egui, |ui| {
                ui.colored_label(if since.is_some() { Color32::WHITE } else { Color32::LIGHT_RED }, text);
                if since.is_none() && ui.button("Dismiss").clicked() {
                    self.news = None;
                }
            });
    }
}

fn file(ui: &mut Ui, engine: &Engine, session: &mut Session, requests: &mut Vec<Request>) {
    let name = session.source.file_name().unwrap_or_default().to_string_lossy();
    ComboBox::from_label("scene").selected_text(name).show_ui(ui, |ui| {
        requests.extend(
            BUILT_IN
                .iter()
                .filter(|(name, _)| ui.selectable_label(false, *name).clicked())
                .map(|(name, _)| Request::Open(name.into())),
        );
    });
    ui.text_edit_singleline(&mut session.save_path);
    let [undoable, redoable] = session.steps();
    let save = if session.is_unsaved(&engine.scene) { "Save *" } else { "Save" };
    ui.horizontal_wrapped(|ui| {
        for (label, is_enabled, request) in [
            ("New", true, Request::New),
            ("Open…", true, Request::Browse(Wanted::Scene)),
            (save, true, Request::Save),
            ("Undo", undoable > 0, Request::Undo),
            ("Redo", redoable > 0, Request::Redo),
        ] {
            requests.extend(ui.add_enabled(is_enabled, Button::new(label)).clicked().then_some(request));
        }
        requests.extend(ui.button("Screenshot").clicked().then_some(Request::Screenshot));
    });
}

fn settings(
    ui: &mut Ui,
    engine: &mut Engine,
    painter: &mut Painter,
    thumbnails: &mut Thumbnails,
    requests: &mut Vec<Request>,
) {
    let grass = &mut engine.scene.grass;
    let field_name = |index: usize| match grass.fields[index].field.surface {
        Surface::Terrain(_) => format!("{index}: terrain"),
        Surface::Mesh(_) => format!("{index}: mesh"),
        _ => format!("{index}: points"),
    };
    ComboBox::from_label("field").show_index(ui, &mut painter.field, grass.fields.len(), field_name);
    if matches!(grass.fields[painter.field].field.surface, Surface::Mesh(_))
        && ui.button("Place plants on it").clicked()
    {
        painter.field = add_points_over(&mut grass.fields, painter.field);
        (painter.is_on, painter.brush.tool) = (true, Tool::Add);
    }
    let field = &mut grass.fields[painter.field].field;
    let mut chosen = painter.brush.species as usize;
    species::list(ui, field, &mut chosen, thumbnails, requests);
    painter.brush.species = chosen as u32;

    CollapsingHeader::new("Brush").default_open(true).show_unindented(ui, |ui| brush(ui, painter));
    CollapsingHeader::new("Species")
        .show_unindented(ui, |ui| species::settings(ui, &mut field.species[chosen]));
    CollapsingHeader::new("Lights, clearings and roads")
        .show_unindented(ui, |ui| places::panel(ui, &mut engine.scene, painter));
    let grass = &mut engine.scene.grass;
    CollapsingHeader::new("Wind").show_unindented(ui, |ui| tuning::wind(ui, &mut grass.wind));
    CollapsingHeader::new("Weather").show_unindented(ui, |ui| tuning::weather(ui, &mut grass.weather));
    CollapsingHeader::new("Sun").show_unindented(ui, |ui| tuning::sun(ui, &mut grass.lighting));
    CollapsingHeader::new("Quality").show_unindented(ui, |ui| tuning::quality(ui, &mut grass.quality));
    let mut has_ball = engine.balls.steered.is_some();
    if ui.checkbox(&mut has_ball, "a ball to steer with I J K L").changed() {
        engine.toggle_ball();
    }
}

fn brush(ui: &mut Ui, Painter { is_on, brush, placing, .. }: &mut Painter) {
    ui.horizontal_wrapped(|ui| {
        ui.selectable_value(is_on, false, "none");
        for tool in TOOLS {
            if ui
                .selectable_label(
                    *is_on && placing.is_none() && brush.tool == tool,
                    format!("{tool:?}").to_lowercase(),
                )
                .clicked()
            {
                (*is_on, brush.tool, *placing) = (true, tool, None);
            }
        }
    });
    if *is_on && placing.is_none() {
        tuning::slider(ui, "radius", &mut brush.radius, 0.1..=30.0);
        tuning::slider(ui, "falloff", &mut brush.falloff, 0.0..=1.0);
        tuning::slider(ui, "strength", &mut brush.strength, 0.0..=1.0);
        tuning::slider(ui, "slope limit", &mut brush.max_slope, 0.0..=180.0);
        if brush.tool == Tool::Color {
            tuning::color(ui, "colour", &mut brush.color);
        }
    }
}
