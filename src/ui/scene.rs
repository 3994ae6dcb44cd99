//! What a panel draws from: the state, a snapshot, and the ways that lanes are shown everywhere.

use std::cell::RefCell;
use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::Span;
use unicode_width::UnicodeWidthStr;

use super::app::{Hotspot, Layout};
use super::widgets::{self, fit};
use super::{App, Look, Theme};
use crate::meter::{Figures, Meters};
use crate::model::{Verdict, text};
use crate::race::LanePlan;
use crate::race::debug::Snapshot;
use crate::report::standing_labels;

pub(super) struct Scene<'a> {
    pub app: &'a App,
    pub theme: &'a Theme,
    pub snapshot: &'a Snapshot,
    pub lanes: Vec<Lane<'a>>,
    pub selected: usize,
    pub sized: bool,
    pub layout: RefCell<Layout>,
}

pub(super) struct Lane<'a> {
    pub id: usize,
    pub label: String,
    pub colour: Color,
    pub marker: &'static str,
    pub selected: bool,
    pub plan: &'a LanePlan,
    pub meters: &'a Meters,
    pub whole: Figures,
}

impl Lane<'_> {
    /// Its marker and label, in exactly this many columns.
    pub(super) fn name(&self, width: usize) -> Span<'static> {
        // Lanes of one policy differ in what follows its name, so the name gives way first.
        let (policy, rest) =
            self.label.split_at(self.label.find([':', ' ']).unwrap_or(self.label.len()));
        let name = match width.checked_sub(rest.width() + 3) {
            Some(kept @ 1..) if kept + 1 < policy.width() => {
                format!("{} {}…{rest}", self.marker, policy.chars().take(kept).collect::<String>())
            }
            _ => format!("{} {}", self.marker, self.label),
        };
        let name = fit(&name, width).fg(self.colour);
        if self.selected { name.bold() } else { name }
    }
}

impl<'a> Scene<'a> {
    pub(super) fn new(app: &'a App, snapshot: &'a Snapshot) -> Self {
        let (theme, selected) = (&app.look.theme, app.selected_index());
        let labels =
            standing_labels(&snapshot.course, snapshot.lanes.iter().map(|lane| &lane.standing));
        let lanes =
            snapshot.lanes.iter().zip(labels).enumerate().map(|(index, (runner, label))| Lane {
                id: runner.id,
                label,
                colour: theme.lane(runner.id),
                marker: Look::marker(runner.id),
                selected: index == selected,
                plan: &runner.standing.plan,
                meters: &runner.standing.meters,
                whole: runner.standing.meters.whole(),
            });
        let (lanes, sized) = (lanes.collect(), snapshot.course.description.sized);
        Self { app, theme, snapshot, lanes, selected, sized, layout: RefCell::default() }
    }

    pub(super) fn dim(&self, text: impl Into<String>) -> Span<'static> {
        text.into().fg(self.theme.dim)
    }

    /// Draws a box with a title and a dim remark, and returns its inside.
    pub(super) fn panel(&self, buffer: &mut Buffer, area: Rect, title: &str, remark: &str) -> Rect {
        widgets::panel(buffer, area, self.theme, title.to_owned().bold(), remark)
    }

    pub(super) fn hotspot(&self, area: Rect, hotspot: Hotspot) {
        self.layout.borrow_mut().hotspots.push((area, hotspot));
    }

    /// Makes the rows under a table's header clickable, and marks that of the selected lane.
    pub(super) fn lane_rows<'l>(
        &self,
        buffer: &mut Buffer,
        table: Rect,
        lanes: impl IntoIterator<Item = &'l Lane<'l>>,
    ) {
        for (index, lane) in (1..).zip(lanes) {
            let row = widgets::row(table, index);
            self.hotspot(row, Hotspot::Lane(lane.id));
            if lane.selected {
                self.highlight(buffer, row);
            }
        }
    }

    pub(super) fn highlight(&self, buffer: &mut Buffer, row: Rect) {
        buffer.set_style(row, Style::new().bg(self.theme.selection).bold());
    }

    /// The cursor among `rows` rows: `initial` until it has been moved.
    pub(super) fn cursor(&self, rows: usize, initial: usize) -> usize {
        let mut layout = self.layout.borrow_mut();
        layout.last_cursor = rows.saturating_sub(1);
        layout.cursor = self.app.cursor.unwrap_or(initial).min(layout.last_cursor);
        layout.cursor
    }

    /// As many lanes as there is room for, the selected one among them.
    pub(super) fn visible(&self, room: usize) -> Range<usize> {
        widgets::page(self.lanes.len(), room, self.selected)
    }

    /// Columns for the longest marker and label, within reason.
    pub(super) fn name_width(&self, most: usize) -> usize {
        (self.lanes.iter().map(|lane| lane.label.width()).max().unwrap_or(0) + 2)
            .clamp(8, most.max(8))
    }

    pub(super) fn size(&self, bytes: u64) -> String {
        text::size(bytes, self.sized)
    }

    /// Text from the trace, which `--ascii` must not turn into question marks.
    pub(super) fn legible(&self, text: &str) -> String {
        let escaped =
            |c: char| if c.is_ascii() { c.to_string() } else { c.escape_unicode().to_string() };
        if self.app.look.ascii { text.chars().map(escaped).collect() } else { text.into() }
    }

    pub(super) fn key(&self, object: crate::model::ObjectId) -> String {
        self.legible(&self.snapshot.course.tape.key(object))
    }

    pub(super) fn verdict_colour(&self, verdict: Verdict) -> Color {
        match verdict {
            Verdict::Hit => self.theme.good,
            Verdict::Partial => self.theme.partial,
            Verdict::Miss => self.theme.bad,
        }
    }

    /// Four letters at most.
    pub(super) fn verdict(&self, verdict: Verdict) -> Span<'static> {
        let word = match verdict {
            Verdict::Hit => "HIT",
            Verdict::Partial => "part",
            Verdict::Miss => "miss",
        };
        word.fg(self.verdict_colour(verdict))
    }
}
