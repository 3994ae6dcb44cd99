//! What `info` prints, and every setting of the race.

use crate::report::{ConfigReport, Section, profile_sections, settings};
use crate::trace::Profile;
use crate::ui::panels::prelude::*;

const COLUMN_WIDTH: u16 = 58;
const GUTTER: u16 = 4;

pub(super) fn draw(scene: &Scene, buffer: &mut Buffer, area: Rect) {
    let inside = scene.panel(buffer, area, "Trace", "");
    let drawn = scene.app.studies.profile(|profile| match profile {
        Some(profile) => sections(scene, buffer, inside, profile),
        None => message(buffer, inside, "Counting…", scene.theme.dim),
    });
    super::report_failure(scene, buffer, area, drawn);
}

fn sections(scene: &Scene, buffer: &mut Buffer, inside: Rect, profile: &Profile) {
    let count = (inside.width / COLUMN_WIDTH).max(1);
    let columns = Layout::horizontal(vec![Fill(1); count.into()])
        .spacing(GUTTER)
        .split(inside.inner(PADDING));
    let (width, height) = (usize::from(columns[0].width) - 2, usize::from(inside.height));
    let mut config = ConfigReport::of(&scene.snapshot.course);
    config.warmup_requests = scene.snapshot.lanes[0].standing.warmed_at.unwrap_or(0);
    let mut sections = profile_sections(profile, width, scene.app.look.ascii);
    let phrases = settings(&config, scene.sized);
    sections.push(Section {
        title: "This race",
        lines: text::fill(phrases, ", ", width).iter().flat_map(|line| wrap(line, width)).collect(),
    });
    let fair_share =
        sections.iter().map(|section| section.lines.len() + 2).sum::<usize>() / columns.len();
    let mut lines: Vec<Line> = Vec::new();
    for section in sections {
        // A section starts the next column rather than straddle two, or leave it empty.
        let (column, used) = (lines.len() / height, lines.len() % height);
        let crowded =
            used + section.lines.len() / 2 >= fair_share || used + section.lines.len() >= height;
        if used > 0 && crowded && column + 1 < columns.len() {
            lines.resize((column + 1) * height, Line::default());
        }
        lines.push(section.title.fg(scene.theme.accent).bold().into());
        lines.extend(
            section.lines.iter().map(|line| Line::from(format!("  {}", scene.legible(line)))),
        );
        lines.push(Line::default());
    }
    lines.pop();
    let (total, room) = (lines.len(), height * columns.len());
    let first = scene.cursor(total.saturating_sub(room) + 1, 0);
    footnote(buffer, inside, scene.dim(page_note(&(first..total.min(first + room)), total)).into());
    for (index, line) in lines.into_iter().skip(first).take(room).enumerate() {
        put(buffer, columns[index / height], index % height, line);
    }
}
